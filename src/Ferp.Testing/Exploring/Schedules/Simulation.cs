namespace Ferp.Testing;

internal enum JournalEntryKind
{
    Step,
    Asks,
    Tells,
    Cancels,
    Starts,
    Stops,
    Queued,
}

/// <summary>Something that the store did in answer to a move. Move zero is the app's first step.</summary>
internal readonly record struct JournalEntry(int Move, JournalEntryKind Kind, object Subject);

/// <summary>A real store on one thread and a virtual clock, which keeps all that the store starts instead of running it.</summary>
internal sealed class Simulation : WorkDriver
{
    private const int MaxStepsPerTurn = 100_000;
    private const int OutboxTries = 3;

    /// <summary>Few tries, so that a schedule can reach the last.</summary>
    private static readonly OutboxOptions Outbox = new() { Retry = OutboxOptions.Default.Retry | LanguageExt.Schedule.recurs(OutboxTries - 1) };

    /// <summary>A deadline past this means never. The clock must have room to go on after one has fired.</summary>
    private static readonly DateTimeOffset Horizon = DateTimeOffset.MaxValue.AddYears(-1000);

    private Dictionary<string, string>? deliveries;
    private InterceptedWork? timing;
    private long birth;
    private int ordinal;
    private int serial;
    private int ids;

    public Simulation(Session session, PurityEffort effort)
    {
        Session = session;
        Clock = new(session.Scenario.Start) { Keeper = Keep };
        World = new(this);
        PropertyChecker = new(this, effort);
    }

    public Session Session { get; }

    public PropertyChecker PropertyChecker { get; }

    public VirtualClock Clock { get; }

    public World World { get; }

    public TurnLoop Store { get; set; } = null!;

    public object? State => Store.Steps.BoxedState;

    /// <summary>The requests and deferred work that the store waits for.</summary>
    public List<InterceptedWork> Requests { get; } = [];

    /// <summary>Those that the store cancelled before they were served. They may be served yet.</summary>
    public List<InterceptedWork> Abandoned { get; } = [];

    public List<InterceptedWork> Timers { get; } = [];

    public List<InterceptedWork> Sources { get; } = [];

    /// <summary>
    /// The turns that a real store would have queued for itself at once. They keep their order, and only what was already
    /// under way when one was queued can get in ahead of it.
    /// </summary>
    public Queue<InterceptedWork> Queued { get; } = [];

    public List<JournalEntry> Journal { get; } = new(32);

    /// <summary>How many moves have begun.</summary>
    public int Moves { get; private set; }

    public bool ReadsClock { get; set; }

    public List<TimeSpan>? Throttles { get; set; }

    public bool IsQuiet => Requests.Count == 0 && Queued.Count == 0 && Timers.TrueForAll(static intercepted => intercepted.Timer!.Repeats);

    public override bool SharesThreads => false;

    public void Open(Action<StoreOptions>? configure)
    {
        var options = new StoreOptions { OnFault = static _ => { }, OnWarning = Session.Coverage.Warn, MaxStepsPerTurn = MaxStepsPerTurn, TimeProvider = Clock, Outbox = Outbox };
        configure?.Invoke(options);
        (options.Driver, options.TimeProvider, options.Watchers) = (this, Clock, [.. options.Watchers, PropertyChecker]);
        Session.Scenario.App.Start(options);
    }

    public void Begin(in Move move) => (birth, ordinal, Moves) = (move.Id, 0, Moves + 1);

    public void AddToJournal(JournalEntryKind kind, object subject)
    {
        if (PropertyChecker.Verdict is null)
        {
            Journal.Add(new(Moves, kind, subject));
        }
    }

    /// <summary>Forgets what the last turn cancelled.</summary>
    public void Sweep()
    {
        for (var i = 0; i < Requests.Count; i++)
        {
            if (Requests[i] is { IsDropped: true } intercepted)
            {
                Requests.RemoveAt(i--);
                intercepted.WorkInfo!.Cancelled++;
                if (!intercepted.IsServed)
                {
                    Abandoned.Add(intercepted);
                }
            }
        }

        Timers.RemoveAll(static intercepted => !intercepted.Timer!.IsLive);
        Sources.RemoveAll(static intercepted => intercepted.IsDropped);
        while (Queued.TryPeek(out var next) && next.IsDropped)
        {
            Queued.Dequeue();
        }
    }

    public override void Start(PendingEffect wait)
    {
        var intercepted = Born(new(wait.Effect, wait.Place) { Wait = wait });
        if (wait.Effect is IDelay { Time.Ticks: > 0 } delay)
        {
            (timing, intercepted.Tag) = (intercepted, (int)(delay.Time.Ticks % 16_381));

            // One timeout shows a request that is served twice. More would park it whenever a long time passed.
            intercepted.IsSpared = OutboxTry.LimitedBy(wait) is { Entry.Tries: > 1 };
            wait.Run();
            return;
        }

        if (wait.Kind is PendingKind.Tick or PendingKind.Delay)
        {
            Queued.Enqueue(intercepted);
            return;
        }

        var workInfo = intercepted.WorkInfo = Session.WorkInfoOf(wait.Effect);
        (intercepted.Tag, workInfo.Started) = (workInfo.Tag, workInfo.Started + 1);
        if (wait.Effect is TellRequest tell)
        {
            Deliver(intercepted, tell);
            return;
        }

        World.Requests.Add(wait.Effect);
        if (OutboxDelivery.Current is { } delivery && wait.Effect is IRequest owed)
        {
            // An id must be the same in every run. A request that would only be parked gets through at its last try.
            (deliveries ??= []).TryAdd(delivery.Id, $"{BuiltInAnswers.Id(-deliveries.Count - 1):N}");
            intercepted.Delivery = delivery with { Id = deliveries[delivery.Id] };
            intercepted.IsSpared = delivery.Try == OutboxTries && !ReportsFailure(owed);
        }

        if (workInfo.Answerer is null && wait.Effect is TimeRequest or IdRequest or RandomRequest)
        {
            ReadsClock |= wait.Effect is TimeRequest;
            intercepted.Answer = wait.Effect is TimeRequest ? Clock.GetUtcNow() : wait.Effect is IdRequest ? BuiltInAnswers.Id(++ids) : null;
            Queued.Enqueue(intercepted);
        }
        else
        {
            Requests.Add(intercepted);
            AddToJournal(JournalEntryKind.Asks, intercepted);
        }

        PropertyChecker.Asked(intercepted);
    }

    public override object? Start(SourceRun run)
    {
        var intercepted = Born(new(run.Sub, run.Place) { Source = run });
        switch (run.Sub)
        {
            case DeadlineSub deadline:
                return Start(deadline, intercepted);
            case TimerSub timer:
                (timing, intercepted.Tag) = (intercepted, (int)(timer.Time.Ticks % 16_369));
                return run.Sub.Start(run);
            case JobSub:
                Queued.Enqueue(intercepted);
                return null;
            default:
                intercepted.WorkInfo = Session.WorkInfoOf(run.Sub);
                (intercepted.Tag, intercepted.WorkInfo.Started) = (intercepted.WorkInfo.Tag, intercepted.WorkInfo.Started + 1);
                Sources.Add(intercepted);
                return null;
        }
    }

    private static bool ReportsFailure(IRequest request)
    {
        try
        {
            return request.Failed(LanguageExt.Common.Error.New(new IOException("The service could not be reached."))) is not null;
        }
        catch (Exception)
        {
            // The schedule that fails it shows the throw.
            return true;
        }
    }

    /// <summary>Storage hands a message to another key exactly once, and the sender hears nothing, so there is nothing to choose.</summary>
    private void Deliver(InterceptedWork intercepted, TellRequest tell)
    {
        World.Requests.Add(tell.Message);
        World.Work.Add(tell.Message);
        intercepted.WorkInfo!.Answered++;
        AddToJournal(JournalEntryKind.Tells, intercepted);
        PropertyChecker.Told(tell.Message);
        intercepted.Wait!.Succeed(LanguageExt.Unit.Default);
    }

    private IDisposable? Start(DeadlineSub deadline, InterceptedWork intercepted)
    {
        var (run, now) = (intercepted.Source!, Clock.GetUtcNow());
        (intercepted.Tag, ReadsClock) = (SeededRandom.Tag((string)deadline.Argument), ReadsClock || deadline.At is not null);
        if (deadline.IsDueAt(now))
        {
            // It has no timer: a real store queues its turn at once.
            Queued.Enqueue(intercepted);
            return Subscriptions.Cleanup(() => intercepted.Cleanup?.Dispose());
        }

        try
        {
            timing = intercepted;
            return deadline.IdIn(null).DueFrom(now) < Horizon ? (IDisposable?)deadline.Start(run) : null;
        }
        finally
        {
            timing = null;
        }
    }

    private InterceptedWork Born(InterceptedWork intercepted)
    {
        (intercepted.Birth, intercepted.Ordinal, intercepted.Serial) = (birth, ordinal++, serial++);
        return intercepted;
    }

    private void Keep(VirtualTimer timer)
    {
        var intercepted = timing ?? Born(new(null, null));
        (intercepted.Timer, timing) = (timer, null);
        Timers.Add(intercepted);
    }
}
