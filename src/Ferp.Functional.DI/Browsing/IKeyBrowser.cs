namespace Ferp.Functional.DI;

/// <summary>
/// Reads keys and stuck work for the inspector, which so needs no reference to any storage. It wakes no key and writes nothing.
/// Values are the app's own objects, so that their sensitive members can be found.
/// </summary>
internal interface IKeyBrowser
{
    /// <summary>How many tags, and how many rows of one key's outbox, are given at most.</summary>
    const int MaxRows = 100;

    IReadOnlyList<BrowsedKind> Kinds { get; }

    /// <summary>Whether a key that is not in this process's memory may be in another's.</summary>
    bool IsClustered { get; }

    DateTimeOffset Now { get; }

    Task<KeyCounts> CountAsync(string kind);

    /// <summary>Keys in order, which begin with a prefix and come after a key.</summary>
    Task<List<BrowsedKey>> ListAsync(string kind, string? tag, string prefix, string after, int limit);

    Task<BrowsedKey?> FindAsync(KeyAddress key);

    /// <summary>A key's past turns, oldest first. The state of each is read only when it is asked for.</summary>
    Task<List<BrowsedTurn>> HistoryAsync(KeyAddress key);

    /// <summary>What a key owes, then the parked messages that are for it.</summary>
    Task<List<OwedWork>> OwedAsync(KeyAddress key);

    /// <summary>What has been given up on, then what has failed and will be tried again.</summary>
    Task<List<OwedWork>> StuckAsync(int limit, CancellationToken cancel);

    /// <summary>The jobs and deadlines of a key that have been given up on.</summary>
    Task<List<OwedWork>> StuckInAsync(KeyAddress key, CancellationToken cancel);
}

internal sealed record KeyAddress(string Kind, string Key);

internal sealed record BrowsedKind(string Name, Type State, string StoreName, int HistoryTurns);

internal sealed record KeyCounts(long Total, IReadOnlyList<(string Tag, long Count)> Tags);

/// <summary>A stored state, message, request or reply, or else why it cannot be read.</summary>
internal sealed record StoredValue(string Name, object? Value, string? Problem = null);

internal sealed record BrowsedKey(
    string Key, StoredValue State, IReadOnlyList<string> Tags, IReadOnlyList<StoredDeadline> Deadlines, DateTimeOffset Changed, DateTimeOffset? Expires, bool IsInMemory);

/// <summary>A message to a key, or with no receiver a request.</summary>
internal sealed record SentWork(KeyAddress? To, StoredValue What, string? Id);

/// <param name="At">When it was stored.</param>
/// <param name="Name">The name of its message or action.</param>
/// <param name="Source">In words, where it came from: a caller, a deadline, the outbox or a key.</param>
/// <param name="From">The key that it came from.</param>
/// <param name="Trace">The id of its trace.</param>
/// <param name="Read">Reads the rest.</param>
internal sealed record BrowsedTurn(DateTimeOffset At, string Name, string? Source, KeyAddress? From, string? Trace, Func<TurnValues> Read);

/// <summary>A turn's values. <paramref name="Unlisted"/> counts what it sent beyond what was kept.</summary>
internal sealed record TurnValues(StoredValue? Message, StoredValue State, IReadOnlyList<string> Tags, IReadOnlyList<SentWork> Sent, int Unlisted, StoredValue? Reply);

/// <summary>Work that has yet to be done.</summary>
/// <param name="Sort">One of request, message, job, deadline and key.</param>
/// <param name="Status">One of behind, ready, running, retrying and parked.</param>
/// <param name="Store">The kind that owes it, or the name of a single store.</param>
/// <param name="Key">The key that owes it.</param>
/// <param name="Work">What it is.</param>
internal sealed record OwedWork(string Sort, string Status, string Store, string? Key, SentWork Work)
{
    public int Tries { get; init; }

    public string? Error { get; init; }

    /// <summary>When it was parked, or else posted.</summary>
    public DateTimeOffset? Since { get; init; }

    public DateTimeOffset? Due { get; init; }

    /// <summary>What it is retried or discarded by, once it is parked.</summary>
    public string? StuckId { get; init; }
}
