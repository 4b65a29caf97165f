namespace Ferp.Functional;

/// <summary>An update function, with the type of its messages hidden.</summary>
internal sealed class Update<TState>(Func<object, TState, (TState, Eff)> apply)
{
    public (TState, Eff) Apply(object message, TState state) => apply(message, state);

    public static Update<TState> Of<TMessage>(Func<TMessage, TState, (TState, Eff)> update)
    {
        ArgumentNullException.ThrowIfNull(update);
        return new((message, state) => message is TMessage typed
            ? update(typed, state)
            : throw new InvalidOperationException(
                $"A message of type {Names.Of(message.GetType())} was sent to {Names.Of(typeof(TState))}, " +
                $"whose update function takes {Names.Of(typeof(TMessage))}. Send a message of that type."));
    }
}
