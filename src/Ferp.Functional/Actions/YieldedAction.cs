namespace Ferp.Functional;

/// <summary>An action that came as an effect's value. Its state's type is checked by a cast when it is applied, so Native AOT need make no type for it.</summary>
internal sealed record YieldedAction(Delegate Action, Type State) : ActionEffect
{
    internal override string DefaultName => Names.Of(Action);

    internal override Delegate Function => Action;

    /// <summary>The step for a function, or an error if the function is not an action.</summary>
    public static YieldedAction Of(Delegate function) =>
        ArgumentsOf(function.GetType(), typeof(Func<,>)) is [var given, var result] && ArgumentsOf(result, typeof(ValueTuple<,>)) is [var state, var effect]
        && effect == typeof(Eff) && given.IsAssignableFrom(state)
            ? new(function, state)
            : throw new InvalidOperationException(
                $"An effect's result is the function '{Names.Of(function)}', a {Names.Of(function.GetType())}, which nothing calls. " +
                "To be applied as an action, it must be a Func<TState, (TState, Eff)>.");

    internal override (TState, Eff) Apply<TState>(TState state, Update<TState>? update) =>
        Action is Func<TState, (TState, Eff)> own ? own(state) : throw WrongState(State, typeof(TState));

    internal override string Print(Printer print) => $"Act({Names.Of(this)})";

    public bool Equals(YieldedAction? other) => other is not null && Functions.Same(Action, other.Action);

    public override int GetHashCode() => Functions.Hash(Action);

    private static Type[] ArgumentsOf(Type type, Type definition) =>
        type.IsGenericType && type.GetGenericTypeDefinition() == definition ? type.GenericTypeArguments : [];
}
