namespace Ferp.Persistence;

/// <summary>A family of durable stores, one for each key, such as every order. Keep it in a static field.</summary>
public sealed class Kind<TState, TMessage>
    where TMessage : notnull
{
    /// <summary>Declares a kind.</summary>
    /// <param name="name">Up to 64 ASCII letters, digits, dots, dashes and underscores. Keys are stored under it, so it must never change.</param>
    /// <param name="configure">Sets the versions of its states and messages, their migrations, its way to resume, and its JSON.</param>
    /// <exception cref="ArgumentException">The name or an option is out of range.</exception>
    public Kind(string name, Action<PersistenceOptions<TState>>? configure = null)
    {
        Name = TextLimits.Kind(name);
        var options = new PersistenceOptions<TState>();
        configure?.Invoke(options);
        Codec = new(options);
    }

    /// <summary>The name that its keys are stored under.</summary>
    public string Name { get; }

    /// <summary>What a key can be listed and counted by, such as its status: up to 64 texts of up to 256 characters. A null entry is left out.</summary>
    public Func<TState, IEnumerable<string?>>? Tags { get; init; }

    /// <summary>How long a finished key is kept after its state last changed. It is then deleted. Null keeps it.</summary>
    public Func<TState, TimeSpan?>? KeepFor { get; init; }

    /// <summary>How many of each key's past turns are kept, and for how long. The default is none.</summary>
    public HistoryLimits? History { get; init; }

    /// <summary>
    /// Whether a message is kept with its id, so that another message with that id gets <see cref="IdReusedException"/>. By default only
    /// the id is compared, which suits a message that differs on each try, as one does that holds the time.
    /// </summary>
    public bool RefusesReusedIds { get; init; }

    internal StateCodec<TState> Codec { get; }

    /// <summary>
    /// The effect by which one key sends a message to a key of this kind. It is stored with the sender's turn, and applied exactly once,
    /// after that sender's earlier messages to the same key. There is no reply.
    /// </summary>
    /// <exception cref="ArgumentException">The key is empty or too long.</exception>
    public Eff Tell(string key, TMessage message) => new OutboxEffect(new TellRequest(Name, TextLimits.Key(key), TextLimits.Message(message)));

    /// <summary>Its name.</summary>
    public override string ToString() => Name;
}
