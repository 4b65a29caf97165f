using Ferp.Persistence;

namespace Ferp.Testing;

/// <summary>The states of all the keys in an exploration, at one moment.</summary>
public sealed class KeyStates
{
    private readonly KeysUnderTest system;

    internal KeyStates(KeysUnderTest system, Entry[] entries) => (this.system, Entries) = (system, entries);

    internal Entry[] Entries { get; }

    /// <summary>A key's state. One that nothing has been sent to has its app's first state.</summary>
    /// <exception cref="InvalidOperationException">The kind is not being explored.</exception>
    public TState Get<TState, TMessage>(Kind<TState, TMessage> kind, string key)
        where TMessage : notnull
    {
        ArgumentNullException.ThrowIfNull(kind);
        ArgumentNullException.ThrowIfNull(key);
        return (TState)(Array.Find(Entries, entry => entry.Key == key && entry.Kind == kind.Name) is { } found ? found.State : system.Required(kind.Name).InitialOf(key))!;
    }

    /// <summary>The states of a kind's keys that something has been sent to, in order of key.</summary>
    /// <exception cref="InvalidOperationException">The kind is not being explored.</exception>
    public IReadOnlyDictionary<string, TState> All<TState, TMessage>(Kind<TState, TMessage> kind)
        where TMessage : notnull
    {
        ArgumentNullException.ThrowIfNull(kind);
        system.Required(kind.Name);
        return new OrderedDictionary<string, TState>(Entries.Where(entry => entry.Kind == kind.Name).Select(entry => KeyValuePair.Create(entry.Key, (TState)entry.State!)));
    }

    /// <summary>Each key and its state, on a line of its own.</summary>
    public override string ToString() => string.Join('\n', Entries.Select(entry => $"{Show.Key(entry.Kind, entry.Key)}: {Show.Value(entry.State)}"));

    internal sealed class Entry(string kind, string key, object? state)
    {
        /// <summary>How many parts of a state tell one situation from another.</summary>
        private const int Reach = 48;

        private Fingerprint? print;

        public string Kind => kind;

        public string Key => key;

        public object? State => state;

        public Fingerprint Print => print ??= Fingerprint.Of(state, Reach);
    }
}
