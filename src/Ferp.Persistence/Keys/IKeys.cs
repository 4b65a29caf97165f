using System.Runtime.CompilerServices;

namespace Ferp.Persistence;

/// <summary>What callers can do with the keys of one kind, wherever those run. The arguments have been checked.</summary>
internal interface IKeys<TState, TMessage>
    where TMessage : notnull
{
    string Name { get; }

    ValueTask<TState> SendAsync(string key, TMessage message, string? id, CancellationToken cancel);

    ValueTask<TReply> AskAsync<TReply>(string key, TMessage message, string? id, CancellationToken cancel);

    ValueTask<TState> ReadAsync(string key, CancellationToken cancel);

    ValueTask<StrongBox<TState>?> FindAsync(string key, CancellationToken cancel);

    Task<bool> DeleteAsync(string key);

    IAsyncEnumerable<TState> WatchAsync(string key, CancellationToken cancel);

    ValueTask<IReadOnlyList<PastTurn<TState, TMessage>>> HistoryAsync(string key, CancellationToken cancel);

    IAsyncEnumerable<KeyValuePair<string, TState>> ListAsync(string? tag, string after, CancellationToken cancel);

    ValueTask<long> CountAsync(string? tag, CancellationToken cancel);
}

/// <summary>What the runtime's own work asks of the process that runs a key.</summary>
internal interface IKeyOwner
{
    /// <summary>Loads a key if it is stored, and ends once its overdue deadlines have fired.</summary>
    Task WakeAsync(string key);

    /// <summary>Deletes a key that is stored as expired, unless this release would keep it longer.</summary>
    Task ExpireAsync(string key);

    Task<bool> DeleteAsync(string key);

    /// <summary>Applies the messages of a lane in order, and gives how many it has dealt with, and why it could not go on.</summary>
    Task<(int Count, Exception? Failure)> DeliverAsync(List<OutboxRow> lane);
}
