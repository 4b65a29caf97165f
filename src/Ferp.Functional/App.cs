namespace Ferp.Functional;

/// <summary>An app: where it starts, and which subscriptions each state needs. It is a value; start it to get a store.</summary>
/// <param name="Initial">The state of the first step.</param>
/// <param name="InitialEffect">The effect of the first step.</param>
public record App<TState>(TState Initial, Eff InitialEffect)
{
    /// <summary>An app with no initial effect.</summary>
    public App(TState initial)
        : this(initial, Effects.None)
    {
    }

    /// <summary>Lists the subscriptions that run in a state. It is called after every step; a <c>null</c> entry is off.</summary>
    public Func<TState, IEnumerable<Sub?>>? Subscribe { get; init; }

    /// <summary>Sees every step, in order, after its subscriptions have changed and before its effect starts.</summary>
    public Action<Step<TState>>? Observe { get; init; }

    internal Update<TState>? Messages { get; init; }

    /// <summary>Starts a store. The first step, named <c>init</c>, and its turn run before this returns.</summary>
    /// <exception cref="ArgumentException">An option is out of range, or the initial effect is null.</exception>
    public Store<TState> Start(StoreOptions? options = null)
    {
        var store = new Store<TState>(this, options);
        store.Open(Initial, InitialEffect);
        return store;
    }
}

/// <summary>An app written as one function of a message and the state. Send it messages with <see cref="Effects.Send"/>.</summary>
public sealed record App<TState, TMessage> : App<TState>
{
    /// <summary>An app whose messages are handled by <paramref name="update"/>. Plain actions work in it too.</summary>
    public App(TState initial, Eff initialEffect, Func<TMessage, TState, (TState, Eff)> update)
        : base(initial, initialEffect) => Messages = Update<TState>.Of(update);

    /// <summary>An app of messages with no initial effect.</summary>
    public App(TState initial, Func<TMessage, TState, (TState, Eff)> update)
        : this(initial, Effects.None, update)
    {
    }
}
