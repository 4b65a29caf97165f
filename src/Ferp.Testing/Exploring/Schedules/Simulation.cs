using Ferp.Persistence;

namespace Ferp.Testing;

/// <summary>Real stores on one thread and a virtual clock, and all that they have started, which is kept instead of being run.</summary>
internal sealed partial class Simulation : WorkDriver
{
    /// <summary>Few tries, so that a schedule can reach the last.</summary>
    public const int OutboxTries = 3;

    /// <summary>A deadline past this means never. The clock must have room to go on after one has fired.</summary>
    public static readonly DateTimeOffset Horizon = DateTimeOffset.MaxValue.AddYears(-1000);

    private const int MaxStepsPerTurn = 100_000;

    private List<Delivery>? outgoing;
    private InterceptedWork? fired;
    private long birth;
    private int ordinal;

    public Simulation(Session session, PurityEffort effort, Action<StoreOptions>? configure, RunLog log)
    {
        (Session, Journal) = (session, log.Journal);
        Clock = new(session.Scenario.Start) { Keeper = Keep };
        World = new(this, log.History);
        Crashes = new(this);
        PropertyChecker = new(this, effort);
        Options = new() { OnFault = static _ => { }, OnWarning = session.Warn, MaxStepsPerTurn = MaxStepsPerTurn, TimeProvider = Clock, Outbox = session.Outbox };
        configure?.Invoke(Options);
        (Options.Driver, Options.TimeProvider, Options.Watchers) = (this, Clock, [.. Options.Watchers, PropertyChecker]);
        Host = session.Scenario.System.NewHost(this);
    }

    public Session Session { get; }

    public PropertyChecker PropertyChecker { get; }

    public VirtualClock Clock { get; }

    /// <summary>Every way that the timers could lie, in a run that leaves the length of each pause open.</summary>
    public TimerZone? Zone { get; init; }

    public World World { get; }

    public StoreOptions Options { get; }

    public SimulatedHost Host { get; }

    public Luck Luck { get; } = new();

    public CrashInjector Crashes { get; }

    public object? State => Host.State;

    /// <summary>The requests and deferred work that the app waits for.</summary>
    public List<InterceptedWork> Requests { get; } = [];

    /// <summary>Those that the app gave up on before they were served. They may be served yet.</summary>
    public List<InterceptedWork> Abandoned { get; } = [];

    public List<InterceptedWork> Timers { get; } = [];

    public List<InterceptedWork> Sources { get; } = [];

    /// <summary>The messages that are on their way to the app.</summary>
    public List<InterceptedWork> Deliveries { get; } = [];

    /// <summary>
    /// The turns that a real store would have queued for itself at once. They keep their order, and only what was already
    /// under way when one was queued can get in ahead of it.
    /// </summary>
    public Queue<InterceptedWork> Queued { get; } = [];

    public List<JournalEntry> Journal { get; }

    /// <summary>How many moves have begun.</summary>
    public int Moves { get; private set; }

    /// <summary>How many things have been started.</summary>
    public int Started { get; private set; }

    /// <summary>Whether a function is running that may change the world.</summary>
    public bool IsWorldActing { get; private set; }

    /// <summary>Whether nothing but timers is left to move the app on.</summary>
    public bool IsIdle => Requests.Count + Queued.Count + Deliveries.Count == 0;

    public bool IsQuiet => IsIdle && Timers.TrueForAll(Session.IsBackground);

    /// <summary>Whether nothing is left but the timers of <c>Every</c>.</summary>
    public bool IsSettled => IsIdle && Timers.TrueForAll(static intercepted => intercepted.Timer!.Repeats);

    public override bool SharesThreads => false;

    public void StartHost()
    {
        try
        {
            Host.Start();
        }
        catch (StorageException unreadable)
        {
            PropertyChecker.Find(new(FailureKind.Fault, "init", "The app cannot start again from what it stored", Show.Text(unreadable), unreadable));
        }
    }

    public void Begin(in Move move, InterceptedWork? target) =>
        (birth, ordinal, Moves, fired) = (move.Id, 0, Moves + 1, move.Kind is MoveKind.Fire ? target : null);

    public void AddToJournal(JournalEntryKind kind, object subject)
    {
        if (PropertyChecker.Verdict is null)
        {
            Journal.Add(new(Moves, kind, subject));
        }
    }

    public WorldActing LetWorldAct() => new(this);

    public void Note(string line) => AddToJournal(JournalEntryKind.Note, line);

    /// <summary>Takes a message of the world's. It sets out when the move ends, since only then is it known which move sent it.</summary>
    /// <param name="delivery">The message.</param>
    /// <param name="copies">How many of its repeats have been used.</param>
    public void Send(Delivery delivery, int copies = 0)
    {
        if (delivery.Effect is OutboxEffect { Request: TellRequest } != Host is KeysHost)
        {
            throw new WorldMisuseException(Host is KeysHost ? "Say which key the message is for: world.Send(kind, key, message)." : "This exploration has no keys. Use world.Send(message).");
        }

        foreach (var passage in PassagesOf(delivery.Message))
        {
            (delivery.Repeats, delivery.MayDrop) = (passage.Repeats > 0 ? passage.Repeats : delivery.Repeats, delivery.MayDrop || passage.Drops);
        }

        delivery.Repeats -= copies;
        (outgoing ??= []).Add(delivery);
    }

    public void Post(Delivery delivery, object? lane)
    {
        Deliveries.Add(Born(new(delivery, null, null) { Lane = lane, Tag = Session.TagOf(delivery) }));
        if (!delivery.IsAnswer)
        {
            AddToJournal(JournalEntryKind.Posts, delivery);
        }

        if (delivery is { From: not null, IsAnswer: false })
        {
            Told(delivery.Message!);
        }
    }

    public IEnumerable<Passage> PassagesOf(object? item)
    {
        return Session.Scenario.Passages is [] ? [] : Those(item);

        IEnumerable<Passage> Those(object? item) => Session.Scenario.Passages.Where(passage => FSharpWrappers.Is(item, passage.Type)).Select(Session.Coverage.Used);
    }

    /// <summary>Forgets all that the process had started. What was sent out may still be served, and what was sent in still arrives.</summary>
    public void LoseWork()
    {
        foreach (var work in Requests.Concat(Queued).Concat(Timers).Where(static work => !work.IsDropped))
        {
            AddToJournal(JournalEntryKind.Loses, work);
        }

        Requests.ForEach(static request => request.IsGivenUp = true);
        Timers.ForEach(static timer => timer.Timer!.Dispose());
        Sources.Clear();
        Queued.Clear();
        Sweep();
    }

    /// <summary>Acts on what the last turn left, and forgets what it cancelled.</summary>
    public void EndTurn()
    {
        Crashes.EndTurn();
        for (var i = 0; i < outgoing?.Count; i++)
        {
            Post(outgoing[i], LaneOf(outgoing[i].Message));
        }

        outgoing?.Clear();
        Host.TurnEnded();
        Sweep();
        Zone?.EndTurn(isAtRest: Queued.Count == 0);
    }

    /// <summary>Hashes all that decides what can happen next, and what a property would say of it.</summary>
    public void AddTo(StateHasher hasher)
    {
        // Work is hashed in an order of its own, so that the order it was started in leaves no mark unless it matters.
        var timers = InOwnOrder(Timers);
        hasher.Add((Crashes, ids, Session.ServesFromWorld ? outboxIds : 0));
        hasher.Add((Queued.ToArray(), InOwnOrder(Requests), timers, InOwnOrder(Sources), InOwnOrder(Deliveries)));
        hasher.Add(InOwnOrder(Abandoned.Where(static request => request.WorkInfo!.ServingMatters)));
        hasher.Add(Zone?.BoundsOf(timers) ?? [Clock.Elapsed.Ticks, .. timers.Select(static timer => timer.Timer!.Due.Ticks)]);
        if (Queued.Count > 0)
        {
            hasher.Add(InOwnOrder(Requests).Concat(timers).Concat(InOwnOrder(Sources)).Select(work => Queued.Count(turn => turn.Serial < work.Serial)).ToArray());
        }

        Host.AddTo(hasher);
        World.AddTo(hasher);

        static InterceptedWork[] InOwnOrder(IEnumerable<InterceptedWork> all) =>
            [.. all.OrderBy(static work => work.Lane is null ? work.Print : Fingerprint.Of(work.Lane is (SimulatedKey from, SimulatedKey to) ? (from.Key, to.Key) : null, 4).Exact).ThenBy(static work => work.Store?.Options.Key, StringComparer.Ordinal)];
    }

    private object? LaneOf(object? item)
    {
        try
        {
            return PassagesOf(item).LastOrDefault(static passage => passage.Lane is not null) is { } kept ? (kept.Type, kept.Lane!(item)) : null;
        }
        catch (Exception exception)
        {
            PropertyChecker.Threw("InOrder", exception);
            return null;
        }
    }

    private void Sweep()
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

    private InterceptedWork Born(InterceptedWork intercepted)
    {
        (intercepted.Birth, intercepted.Ordinal, intercepted.Serial) = (birth, ordinal++, Started++);
        return intercepted;
    }

    internal readonly struct WorldActing : IDisposable
    {
        private readonly Simulation simulation;

        public WorldActing(Simulation simulation) => (this.simulation, simulation.IsWorldActing) = (simulation, true);

        public void Dispose() => simulation.IsWorldActing = false;
    }
}
