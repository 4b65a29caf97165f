namespace Ferp.Orleans;

/// <summary>
/// A family of stores that is always kept in grain storage. A <see cref="Kind{TState, TMessage}"/> can be kept there too, or in SQL.
/// Keep it in a static field that silos and their callers can both see.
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
        Kind = new(name, configure);
        Messages = new(Kind.Codec.Json);
    }

    /// <summary>The name that its states are stored under.</summary>
    public string Name => Kind.Name;

    internal Kind<TState, TMessage> Kind { get; }

    internal MessageCodec<TMessage> Messages { get; }
}
