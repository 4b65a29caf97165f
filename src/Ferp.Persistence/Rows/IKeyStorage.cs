namespace Ferp.Persistence;

/// <summary>Reads what is committed, from any thread. Lists come in pages, each from after the last row of the one before.</summary>
internal interface IKeyReader : IAsyncDisposable
{
    const int PageLength = 256;

    /// <summary>Null unless the storage is a SQL database, which an operator can survey.</summary>
    ISqlReader? Sql => null;

    ValueTask<KeyRow?> ReadAsync(KeyName name);

    /// <summary>An id that a key has applied, even if it has expired.</summary>
    ValueTask<IdRow?> FindIdAsync(KeyName name, string id);

    ValueTask<List<KeyRow>> ListAsync(string kind, string? tag, string after);

    ValueTask<long> CountAsync(string kind, string? tag);

    /// <summary>The kinds that have keys or owe anything.</summary>
    ValueTask<List<string>> KindsAsync();

    /// <summary>A key's past turns, oldest first.</summary>
    ValueTask<List<HistoryRow>> HistoryAsync(KeyName name);

    /// <summary>The keys that are ever due, by their times. Only an empty page is the last.</summary>
    ValueTask<List<WakeRow>> DueAsync(long afterDue, long afterRow, int limit);

    ValueTask<List<WakeRow>> AwakeAsync(long afterRow);

    /// <summary>When the first row of one of the outbox's queues is due.</summary>
    ValueTask<long?> NextDueAsync(string queue);

    ValueTask<long> CountOwedAsync(KeyName name);

    ValueTask<List<OutboxRow>> OutboxAsync(bool onlyParked, long afterRow);

    ValueTask<List<UnloadableRow>> UnloadableAsync(KeyName after);

    /// <summary>How much is stuck, for each kind and sort of work.</summary>
    ValueTask<List<(string Kind, StuckSort Sort, long Count)>> CountStuckAsync();
}

/// <summary>Where keys are kept. It knows of rows, and nothing of apps. It is written by one thread of its own, which may block.</summary>
internal interface IKeyStorage : IAsyncDisposable
{
    /// <summary>Null unless the members of a cluster can write it at once.</summary>
    ISharedStorage? Shared => null;

    /// <summary>A reader that needs no ownership, and never writes.</summary>
    IKeyReader NewReader();

    /// <summary>Takes ownership, and makes the tables if they are missing.</summary>
    /// <param name="import">Gives the keys that a single store's state becomes, if the storage holds one. Null if no kind imports.</param>
    /// <param name="cancel">Gives up.</param>
    Task OpenAsync(Func<StoredState, IReadOnlyList<KeyWrite>>? import, CancellationToken cancel);

    /// <summary>Applies all the changes, durably and under a number, or none.</summary>
    /// <exception cref="BadChangeException">One of them is at fault, and the others may go without it.</exception>
    /// <exception cref="OwnershipLostException">Another process owns the storage now.</exception>
    /// <exception cref="CommitInDoubtException">They may have been applied. Any other exception means that they were not.</exception>
    void Commit(IReadOnlyList<Change> changes, long stamp);

    /// <summary>Throws unless it can still commit. It is called each second that there is nothing to.</summary>
    void Check();

    /// <summary>The number of the last commit that was applied.</summary>
    long LastStamp();

    Task BackUpAsync(string path, CancellationToken cancel);
}

/// <summary>A storage that the members of a cluster write at once. A member's commit is refused if another has written its key first.</summary>
internal interface ISharedStorage
{
    /// <summary>Makes this one writer of several. It is called before the storage is opened.</summary>
    void JoinAs(string member);

    /// <summary>Those that may commit.</summary>
    Task<List<string>> MembersAsync();

    /// <summary>Ends a member's right to commit, so that what it was running can be recovered. False if it is still connected.</summary>
    Task<bool> TryFenceAsync(string member, bool evenIfConnected);
}

internal sealed class BadChangeException(Change change, Exception cause) : Exception(cause.Message, cause)
{
    public Change Change => change;
}

internal sealed class CommitInDoubtException(Exception cause) : Exception(cause.Message, cause);

internal sealed class OwnershipLostException() : Exception("Another process has taken over, so this one can commit nothing more.");

/// <summary>A key's row is not the one that its store last saw.</summary>
internal sealed class StaleKeyException(KeyName name) : Exception($"Something else has written the key {name}, and that has been kept. The key is loaded afresh.")
{
    /// <summary>Whether nothing of a caller's message has been stored, so that it can be sent again even with no id.</summary>
    public bool RefusedWholeMessage { get; init; }
}

/// <summary>This process runs no more keys, though another in its cluster may.</summary>
internal sealed class KeysStoppedException() : Exception("This process has closed its storage.");
