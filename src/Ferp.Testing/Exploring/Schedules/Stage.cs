namespace Ferp.Testing;

internal enum NoteKind
{
    Step,
    Asks,
    Cancels,
    Starts,
    Stops,
    Queued,
}

/// <summary>Something that the store did in answer to a move. Move zero is the app's first step.</summary>
internal readonly record struct Note(int Move, NoteKind Kind, object Subject);

/// <summary>A real store on one thread and a virtual clock, which keeps all that the store starts instead of running it.</summary>
internal sealed class Stage : WorkDriver
{
    private const int MaxStepsPerTurn = 100_000;

    private Held? timing;
    private long birth;
    private int ordinal;
    private int serial;
    private int ids;

    public Stage(Session session, Scrutiny scrutiny)
    {
        Session = session;
        Clock = new(session.Scenario.Start) { Keeper = Keep };
        World = new(this);
        Judge = new(this, scrutiny);
    }

    public Session Session { get; }

    public Judge Judge { get; }

    public VirtualClock Clock { get; }

    public World World { get; }

    public TurnLoop Store { get; set; } = null!;

    public object? State => Store.Steps.BoxedState;

    /// <summary>The requests and deferred work that the store waits for.</summary>
    public List<Held> Requests { get; } = [];

    /// <summary>Those that the store cancelled before they were served. They may be served yet.</summary>
    public List<Held> Abandoned { get; } = [];

    public List<Held> Timers { get; } = [];

    public List<Held> Sources { get; } = [];

    /// <summary>
    /// The turns that a real store would have queued for itself at once. They keep their order, and only what was already
    /// under way when one was queued can get in ahead of it.
    /// </summary>
    public Queue<Held> Queued { get; } = [];

    public List<Note> Journal { get; } = new(32);

    /// <summary>How many moves have begun.</summary>
    public int Moves { get; private set; }

    public bool ReadsClock { get; set; }

    public List<TimeSpan>? Throttles { get; set; }

    public bool IsQuiet => Requests.Count == 0 && Queued.Count == 0 && Timers.TrueForAll(static held => held.Timer!.Repeats);

    public override bool SharesThreads => false;

    public void Open(Action<StoreOptions>? configure)
    {
        var options = new StoreOptions { OnFault = static _ => { }, OnWarning = Session.Coverage.Warn, MaxStepsPerTurn = MaxStepsPerTurn, TimeProvider = Clock };
        configure?.Invoke(options);
        (options.Driver, options.TimeProvider, options.Watchers) = (this, Clock, [.. options.Watchers, Judge]);
        Session.Scenario.App.Start(options);
    }

    public void Begin(in Move move) => (birth, ordinal, Moves) = (move.Id, 0, Moves + 1);

    public void Note(NoteKind kind, object subject)
    {
        if (Judge.Verdict is null)
        {
            Journal.Add(new(Moves, kind, subject));
        }
    }

    /// <summary>Forgets what the last turn cancelled.</summary>
    public void Sweep()
    {
        for (var i = 0; i < Requests.Count; i++)
        {
            if (Requests[i] is { IsDropped: true } held)
            {
                Requests.RemoveAt(i--);
                held.Profile!.Cancelled++;
                if (!held.IsServed)
                {
                    Abandoned.Add(held);
                }
            }
        }

        Timers.RemoveAll(static held => !held.Timer!.IsLive);
        Sources.RemoveAll(static held => held.IsDropped);
        while (Queued.TryPeek(out var next) && next.IsDropped)
        {
            Queued.Dequeue();
        }
    }

    public override void Start(PendingEffect wait)
    {
        var held = Born(new(wait.Effect, wait.Place) { Wait = wait });
        if (wait.Effect is IDelay { Time.Ticks: > 0 } delay)
        {
            (timing, held.Tag) = (held, (int)(delay.Time.Ticks % 16_381));
            wait.Run();
            return;
        }

        if (wait.Kind is PendingKind.Tick or PendingKind.Delay)
        {
            Queued.Enqueue(held);
            return;
        }

        var profile = held.Profile = Session.ProfileOf(wait.Effect);
        (held.Tag, profile.Started) = (profile.Tag, profile.Started + 1);
        World.Requests.Add(wait.Effect);
        if (profile.Answerer is null && wait.Effect is TimeRequest or IdRequest or RandomRequest)
        {
            ReadsClock |= wait.Effect is TimeRequest;
            held.Answer = wait.Effect is TimeRequest ? Clock.GetUtcNow() : wait.Effect is IdRequest ? BuiltIns.Id(++ids) : null;
            Queued.Enqueue(held);
        }
        else
        {
            Requests.Add(held);
            Note(NoteKind.Asks, held);
        }

        Judge.Asked(held);
    }

    public override object? Start(SourceRun run)
    {
        var held = Born(new(run.Sub, run.Place) { Source = run });
        switch (run.Sub)
        {
            case TimerSub timer:
                (timing, held.Tag) = (held, (int)(timer.Time.Ticks % 16_369));
                return run.Sub.Start(run);
            case JobSub:
                Queued.Enqueue(held);
                return null;
            default:
                held.Profile = Session.ProfileOf(run.Sub);
                (held.Tag, held.Profile.Started) = (held.Profile.Tag, held.Profile.Started + 1);
                Sources.Add(held);
                return null;
        }
    }

    private Held Born(Held held)
    {
        (held.Birth, held.Ordinal, held.Serial) = (birth, ordinal++, serial++);
        return held;
    }

    private void Keep(VirtualTimer timer)
    {
        var held = timing ?? Born(new(null, null));
        (held.Timer, timing) = (timer, null);
        Timers.Add(held);
    }
}
