using System.Text.Json.Serialization;

namespace Ferp.Persistence;

/// <summary>The work that a host's durable stores and keys have given up on. It is a service of the host. While there is any, health is degraded.</summary>
public interface IStuckWork
{
    /// <summary>Lists it all, a page at a time.</summary>
    IAsyncEnumerable<StuckItem> ListAsync(CancellationToken cancel = default);

    /// <summary>Tries an item again, with a fresh count of tries. If it fails again, it is listed again.</summary>
    /// <returns>False if no item has that id any more.</returns>
    Task<bool> RetryAsync(string id, CancellationToken cancel = default);

    /// <summary>
    /// Gives an item up. A request or a message is deleted, and the messages behind it go on. A deadline counts as fired. A job is no
    /// longer listed here, until it runs again after a restart. A key that still cannot be loaded is deleted.
    /// </summary>
    /// <returns>False if no item has that id any more.</returns>
    Task<bool> DiscardAsync(string id, CancellationToken cancel = default);
}

/// <summary>The sorts of <see cref="StuckItem"/>.</summary>
public enum StuckSort
{
    /// <summary>A request in the outbox that has used up its tries, or cannot be read.</summary>
    Request,

    /// <summary>A message from a key that its receiver could not apply. Later messages between those two keys wait behind it.</summary>
    Message,

    /// <summary>A job that has failed for good, and that its state still lists.</summary>
    Job,

    /// <summary>A deadline whose turn threw, or could not be stored.</summary>
    Deadline,

    /// <summary>A key that cannot be loaded.</summary>
    Key,
}

/// <summary>One piece of work that will not go on by itself.</summary>
public sealed record StuckItem
{
    [JsonConstructor]
    internal StuckItem(string id, StuckSort sort, string store, string? key, string name, string error, int tries, DateTimeOffset since, string? from = null) =>
        (Id, Sort, Store, Key, Name, Error, Tries, Since, From) = (id, sort, store, key, name, error, tries, since, from);

    /// <summary>What to retry or discard it by.</summary>
    public string Id { get; }

    /// <summary>What sort of work it is.</summary>
    public StuckSort Sort { get; }

    /// <summary>The name of its kind, or of its single store.</summary>
    public string Store { get; }

    /// <summary>Its key, which for a message is the receiver. Null in a single store.</summary>
    public string? Key { get; }

    /// <summary>The name of the request, the message, the job or the deadline.</summary>
    public string Name { get; }

    /// <summary>What went wrong the last time.</summary>
    public string Error { get; }

    /// <summary>How often it was tried.</summary>
    public int Tries { get; }

    /// <summary>When it was given up on.</summary>
    public DateTimeOffset Since { get; }

    /// <summary>The sender of a message, such as <c>order 'A-1'</c>.</summary>
    public string? From { get; }
}
