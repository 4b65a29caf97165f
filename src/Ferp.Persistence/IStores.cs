namespace Ferp.Persistence;

/// <summary>The way to every key of every kind. It is a service of the host, and safe on any thread.</summary>
public interface IStores
{
    /// <summary>The store of one key. Nothing happens until it is used.</summary>
    /// <param name="kind">A kind that was added to the host.</param>
    /// <param name="key">Any text of 1 to 512 characters. Case matters.</param>
    /// <exception cref="ArgumentException">The key is empty or too long.</exception>
    KeyedStore<TState, TMessage> GetStore<TState, TMessage>(Kind<TState, TMessage> kind, string key)
        where TMessage : notnull;

    /// <summary>
    /// The stored keys of a kind with their states, in the order of the keys' code points. They are read a page at a time, and none is woken.
    /// A key that cannot be read is left out, and listed as <see cref="IStuckWork">stuck</see>.
    /// </summary>
    /// <param name="kind">The kind.</param>
    /// <param name="tag">Lists only the keys that have this tag.</param>
    /// <param name="after">Lists only the keys after this one, such as the last of an earlier page.</param>
    /// <param name="cancel">Ends the listing.</param>
    IAsyncEnumerable<KeyValuePair<string, TState>> ListAsync<TState, TMessage>(Kind<TState, TMessage> kind, string? tag = null, string? after = null, CancellationToken cancel = default)
        where TMessage : notnull;

    /// <summary>How many keys of a kind are stored, or how many of those have a tag.</summary>
    ValueTask<long> CountAsync<TState, TMessage>(Kind<TState, TMessage> kind, string? tag = null, CancellationToken cancel = default)
        where TMessage : notnull;

    /// <summary>
    /// Tries every stored key, message and request against this program, and gives those that it could not take. It writes nothing
    /// and runs no effect, so a new release can call it without starting its host, while the old release is running.
    /// </summary>
    IAsyncEnumerable<StuckItem> CheckAsync(CancellationToken cancel = default);

    /// <summary>Writes everything that is stored to a new SQLite file, while the keys carry on. The file appears whole or not at all.</summary>
    /// <exception cref="StorageException">The file exists, or could not be written.</exception>
    Task BackUpAsync(string path, CancellationToken cancel = default);
}
