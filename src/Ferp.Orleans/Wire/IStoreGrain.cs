namespace Ferp.Orleans;

/// <summary>A key, of any kind. Values cross it as JSON, so a user's types need nothing of Orleans. Silos of two releases share it, so it only grows.</summary>
[Alias("ferp.store")]
internal interface IStoreGrain : IGrainWithStringKey
{
    /// <summary>What a <see cref="StoreRef{TState, TMessage}"/> sends.</summary>
    [Alias("send")]
    Task<Reply> SendAsync(Envelope envelope);

    [Alias("read")]
    Task<Reply> ReadAsync();

    /// <summary>Gives the reply if one is asked for, and otherwise the state.</summary>
    [Alias("call")]
    Task<Answer<Value>> CallAsync(Call call, Ticket ticket);

    [Alias("find")]
    Task<Answer<Found>> FindAsync();

    [Alias("delete")]
    Task<Answer<bool>> DeleteAsync(Ticket ticket);

    [Alias("wake")]
    Task<Answer<bool>> WakeAsync(bool expires);

    /// <summary>Gives how many it has dealt with, even if it then failed.</summary>
    [Alias("deliver")]
    Task<Answer<int>> DeliverAsync(Told[] lane);

    /// <summary>Ends when the key leaves its silo.</summary>
    [Alias("watch")]
    IAsyncEnumerable<Answer<Value>> WatchAsync(CancellationToken cancel);
}

/// <summary>What a silo can answer with no key woken. Its address is a kind, and the silo that it should be on or any other text.</summary>
[Alias("ferp.desk")]
internal interface IDeskGrain : IGrainWithStringKey
{
    [Alias("find")]
    Task<Answer<Found>> FindAsync(string key);

    [Alias("list")]
    Task<Answer<Page>> ListAsync(string? tag, string after);

    [Alias("count")]
    Task<Answer<long>> CountAsync(string? tag);

    [Alias("history")]
    Task<Answer<Past[]>> HistoryAsync(string key);

    /// <summary>What is stuck in its silo's memory, as JSON.</summary>
    [Alias("stuck")]
    Task<string> StuckAsync();

    [Alias("resolve")]
    Task<bool> ResolveAsync(string id, bool again);
}
