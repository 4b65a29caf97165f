namespace Ferp.Testing;

/// <summary>What is explored, with its types hidden: one store, or the keys of some kinds.</summary>
internal interface ISystemUnderTest
{
    /// <summary>The first state, if every schedule shares one.</summary>
    object? Initial { get; }

    /// <summary>What a real host would do to it and no schedule does, a sentence for each.</summary>
    IEnumerable<string> Unexplored => [];

    SimulatedHost NewHost(Simulation simulation);
}

/// <summary>What an action gave when it was applied on the side.</summary>
internal readonly record struct TriedStep(object? State, Eff Effect, Exception? Failure)
{
    /// <summary>Applies an action to a store's state, and publishes nothing.</summary>
    public static TriedStep Of<TState>(TurnLoop store, ActionEffect action, ChildPath? place)
    {
        var steps = (StepPipeline<TState>)store.Steps;
        var applied = steps.Apply(new(action), place, steps.State);
        return new(applied.State, applied.Effect, Failure: (applied.Effect as FailedStep)?.Failure.Exception);
    }
}

/// <summary>The process of one schedule: its stores, and the storage that outlives it.</summary>
internal abstract class SimulatedHost : IHashed
{
    /// <summary>What the properties are given.</summary>
    public abstract object? State { get; }

    /// <summary>The stores that are running.</summary>
    public abstract IEnumerable<TurnLoop> Stores { get; }

    /// <summary>The ways that one of its commits can go wrong.</summary>
    public abstract CommitFate[] Mishaps { get; }

    /// <summary>Starts the process, from whatever is stored. Its earlier stores are never touched again.</summary>
    public abstract void Start();

    /// <summary>Gives a caller's effect to the store that it is for, which takes its turn before this returns.</summary>
    public abstract void Offer(Caller caller, Eff effect);

    public abstract TriedStep Try(TurnLoop store, ActionEffect action, ChildPath? place);

    public abstract void AddTo(StateHasher hasher);

    public virtual void Fire(InterceptedWork timer) => timer.Timer!.Fire();

    /// <summary>Hears of a store before its first step.</summary>
    public virtual void Starting(TurnLoop store)
    {
    }

    /// <summary>Starts what the last turn left in storage.</summary>
    public virtual void TurnEnded()
    {
    }
}
