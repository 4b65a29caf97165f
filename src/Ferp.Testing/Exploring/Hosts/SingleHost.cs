using Ferp.Persistence;

namespace Ferp.Testing;

/// <summary>One store, which is durable if it has a codec.</summary>
internal sealed record AppUnderTest<TState>(App<TState> App, StateCodec<TState>? Codec = null) : ISystemUnderTest
{
    public object? Initial { get; } = App.Initial;

    public StorableRequests Requests { get; } = new();

    public SimulatedHost NewHost(Simulation simulation) => new SingleHost<TState>(this, simulation);
}

internal sealed class SingleHost<TState>(AppUnderTest<TState> system, Simulation simulation) : SimulatedHost
{
    private static readonly CommitFate[] All = [CommitFate.Fails, CommitFate.LandsThenCrashes, CommitFate.LandsUnheard];

    private readonly MemoryStorage<TState>? storage = system.Codec is null ? null : new(system.Codec, system.Requests) { FateOfCommit = simulation.Crashes.FateOfCommit };
    private TurnLoop? loop;

    public override object? State => loop is null ? system.Initial : loop.Steps.BoxedState;

    public override IEnumerable<TurnLoop> Stores => loop is null ? [] : [loop];

    public override CommitFate[] Mishaps => All;

    public override void Starting(TurnLoop store) => loop = store;

    public override void Start() => _ = storage?.Open(system.App, simulation.Options, new RepairClock(simulation)) ?? system.App.Start(simulation.Options);

    public override void Offer(Caller caller, Eff effect) => loop!.Offer(new CallerTurn(caller, effect, isAllOrNothing: false));

    public override TriedStep Try(TurnLoop store, ActionEffect action, ChildPath? place) => TriedStep.Of<TState>(store, action, place);

    public override void AddTo(StateHasher hasher)
    {
        hasher.AddStore(loop);
        Add(storage?.Stored);
        Add(storage?.Believed);

        void Add(StoredState? record) => hasher.Add(record is not null && Ledger.Unwrap(record) is var parts ? (parts.Json, parts.Ledger) : null);
    }

    /// <summary>Gives a name to the one timer that a committer sets.</summary>
    private sealed class RepairClock(Simulation simulation) : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => simulation.Clock.GetUtcNow();

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period) =>
            simulation.StartChore(Chore.StorageRetry, dueTime, () => callback(state)).Timer!;
    }
}
