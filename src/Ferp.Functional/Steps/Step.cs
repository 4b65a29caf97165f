namespace Ferp.Functional;

/// <summary>One action applied.</summary>
public readonly struct Step<TState>
{
    private readonly object action;

    internal Step(object action, TState previous, TState state, Eff effect)
    {
        this.action = action;
        Previous = previous;
        State = state;
        Effect = effect;
    }

    /// <summary>The action's alias, else its method's name, else its builder's. The first step is <c>init</c>.</summary>
    public string Name => Names.Of(action);

    /// <summary>The state that the action was given.</summary>
    public TState Previous { get; }

    /// <summary>The state that the action returned.</summary>
    public TState State { get; }

    /// <summary>The effect that the action returned, which has not started yet.</summary>
    public Eff Effect { get; }

    /// <summary>The name and the new state.</summary>
    public override string ToString() => $"{Name}: {State}";
}
