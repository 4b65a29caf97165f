using System.Text.Json.Serialization;

namespace Ferp.Persistence;

/// <summary>Holds the state of one store. Calls never overlap, and the first is a read.</summary>
public interface IStateStorage : IAsyncDisposable
{
    /// <summary>Gives what is stored, or null if nothing ever was. Damaged data must throw, or it would be taken for none.</summary>
    ValueTask<StoredState?> ReadAsync(CancellationToken cancel);

    /// <summary>
    /// Atomically replaces what is stored, if that has the expected stamp, and returns once the write would survive a
    /// crash. A write that throws may have landed or not: the store finds out by reading.
    /// </summary>
    /// <param name="state">What to store.</param>
    /// <param name="expectedStamp">The stamp of what it replaces, or null if nothing should be stored yet.</param>
    /// <param name="cancel">Cancelled when the host will wait no longer.</param>
    /// <returns>False if the stamp is another, in which case nothing was written.</returns>
    ValueTask<bool> TryWriteAsync(StoredState state, string? expectedStamp, CancellationToken cancel);
}

/// <summary>A state as it is stored.</summary>
/// <param name="Stamp">Tells this write from every other, in at most 64 ASCII characters.</param>
/// <param name="Version">The version of the state's shape.</param>
/// <param name="Json">The state.</param>
public sealed record StoredState(string Stamp, int Version, string Json)
{
    /// <summary>
    /// On the first write after a migration, the older state that it replaces, and otherwise null. A storage should keep
    /// a copy of it, in the same atomic write. A read need not give it back.
    /// </summary>
    [JsonIgnore]
    public StoredState? Replaced { get; internal init; }

    /// <summary>The ids of a grain's latest messages, which must be stored in one write with the state.</summary>
    internal KeptIds Ids { get; init; }

    /// <summary>The store's deadlines and outbox, if it has any. A storage never sees this: it is given them in the JSON.</summary>
    internal Ledger? Ledger { get; init; }
}
