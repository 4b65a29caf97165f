namespace Ferp.Functional;

/// <summary>Operators on actions.</summary>
public static class ActionExtensions
{
    /// <summary>The same action under an alias, which steps, faults and spans show in place of its own name.</summary>
    public static Func<TState, (TState, Eff)> Named<TState>(this Func<TState, (TState, Eff)> action, string name)
    {
        ArgumentNullException.ThrowIfNull(action);
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        return new Aliased<TState>(action, name).Apply;
    }

    private sealed record Aliased<TState>(Func<TState, (TState, Eff)> Action, string Name) : IFunctionWrapper
    {
        public object Origin => Functions.Origin(Action);

        public object Inner => Action;

        public (TState, Eff) Apply(TState state) => Action(state);
    }
}
