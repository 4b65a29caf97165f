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
/// <param name="Id">What to retry or discard it by.</param>
/// <param name="Sort">What sort of work it is.</param>
/// <param name="Store">The name of its kind, or of its single store.</param>
/// <param name="Key">Its key, which for a message is the receiver. Null in a single store.</param>
/// <param name="Name">The name of the request, the message, the job or the deadline.</param>
/// <param name="Error">What went wrong the last time.</param>
/// <param name="Tries">How often it was tried.</param>
/// <param name="Since">When it was given up on.</param>
public sealed record StuckItem(string Id, StuckSort Sort, string Store, string? Key, string Name, string Error, int Tries, DateTimeOffset Since)
{
    /// <summary>The sender of a message, such as <c>order 'A-1'</c>.</summary>
    public string? From { get; init; }
}
