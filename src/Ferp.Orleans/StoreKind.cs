namespace Ferp.Orleans;

/// <summary>
/// A family of stores, one for each key: what silos and their callers agree on. Keep it in a static field that both can see.
/// </summary>
public sealed class StoreKind<TState, TMessage>
    where TMessage : notnull
{
    /// <summary>Declares a kind.</summary>
    /// <param name="name">Up to 64 ASCII letters, digits, dots, dashes and underscores. States are stored under it, so it must never change.</param>
    /// <param name="configure">Sets the state's version, its migrations, its way to resume, and the JSON of states and messages.</param>
    /// <exception cref="ArgumentException">The name or an option is out of range.</exception>
    public StoreKind(string name, Action<PersistenceOptions<TState>>? configure = null)
    {
        Name = TextLimits.Kind(name);
        var options = new PersistenceOptions<TState>();
        configure?.Invoke(options);
        States = new(options);
        Messages = new(States.Json);
    }

    /// <summary>The name that its states are stored under.</summary>
    public string Name { get; }

    internal StateCodec<TState> States { get; }

    internal MessageCodec<TMessage> Messages { get; }
}
