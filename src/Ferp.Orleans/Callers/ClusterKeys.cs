using System.Runtime.CompilerServices;

namespace Ferp.Orleans;

/// <summary>What callers see of the keys in a cluster.</summary>
internal sealed class ClusterStores(KeyRuntime? own, ClusterLink link) : Stores(own)
{
    protected override IKeys<TState, TMessage> KeysOf<TState, TMessage>(Kind<TState, TMessage> kind) => new ClusterKeys<TState, TMessage>(kind ?? throw new ArgumentNullException(nameof(kind)), link);
}

/// <summary>The keys of one kind, on whichever silos run them.</summary>
internal sealed class ClusterKeys<TState, TMessage>(Kind<TState, TMessage> kind, ClusterLink link) : IKeys<TState, TMessage>
    where TMessage : notnull
{
    public string Name => kind.Name;

    public async ValueTask<TState> SendAsync(string key, TMessage message, string? id, CancellationToken cancel)
    {
        var state = await CallAsync(key, message, kind.Sending(message, id), cancel).ConfigureAwait(false);
        return kind.Codec.StateAfter(state.Version, state.Json, $"{Name}:{key}");
    }

    public async ValueTask<TReply> AskAsync<TReply>(string key, TMessage message, string? id, CancellationToken cancel) =>
        kind.Codec.ReplyTo<TState, TReply>(message, await CallAsync(key, message, kind.Sending(message, id, typeof(TReply)), cancel).ConfigureAwait(false));

    public async ValueTask<TState> ReadAsync(string key, CancellationToken cancel) => StateOf(key, (await FoundAsync(key, cancel).ConfigureAwait(false)).State);

    public async ValueTask<StrongBox<TState>?> FindAsync(string key, CancellationToken cancel) =>
        await FoundAsync(key, cancel).ConfigureAwait(false) is { IsStored: true } found ? new(StateOf(key, found.State)) : null;

    public Task<bool> DeleteAsync(string key) => link.CallInOrderAsync(Name, key, static (grain, ticket) => grain.DeleteAsync(ticket), isRepeatable: false, default).AsTask();

    public ValueTask<long> CountAsync(string? tag, CancellationToken cancel) => link.ReadAsync(Name, desk => desk.CountAsync(tag), cancel);

    public async ValueTask<IReadOnlyList<PastTurn<TState, TMessage>>> HistoryAsync(string key, CancellationToken cancel) =>
        Array.ConvertAll(await link.ReadAsync(Name, desk => desk.HistoryAsync(key), cancel).ConfigureAwait(false), past => past.ToRow().ToTurn<TState, TMessage>(kind.Codec.ForCallers));

    public async IAsyncEnumerable<KeyValuePair<string, TState>> ListAsync(string? tag, string after, [EnumeratorCancellation] CancellationToken cancel)
    {
        for (var last = after; last is not null;)
        {
            (var page, last) = await link.ReadAsync(Name, desk => desk.ListAsync(tag, last), cancel).ConfigureAwait(false);
            foreach (var (key, state, _) in page)
            {
                yield return new(key, StateOf(key, state));
            }
        }
    }

    public async IAsyncEnumerable<TState> WatchAsync(string key, [EnumeratorCancellation] CancellationToken cancel)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        var watch = new ClusterWatcher(link, Name, key, ended.Token);
        await using (watch.ConfigureAwait(false))
        {
            var state = await watch.NextAsync().ConfigureAwait(false);
            using var stop = link.Stopping.Register(ended.Cancel);
            for (; state is not null; state = await watch.NextAsync().ConfigureAwait(false))
            {
                yield return StateOf(key, state);
            }
        }

        cancel.ThrowIfCancellationRequested();
    }

    private ValueTask<Value> CallAsync(string key, TMessage message, Call call, CancellationToken cancel) =>
        link.CallInOrderAsync(Name, key, (grain, ticket) => grain.CallAsync(kind, message, call, ticket), call.Id is not null, cancel);

    private ValueTask<Found> FoundAsync(string key, CancellationToken cancel) => link.ReadAsync(Name, desk => desk.FindAsync(key), cancel);

    private TState StateOf(string key, Value state)
    {
        try
        {
            return kind.Codec.ForCallers.Restore(state.Version, state.Json);
        }
        catch (StorageException failure)
        {
            throw new StorageException($"This caller cannot read the key {new KeyName(Name, key)}. {failure.Message}", failure);
        }
    }
}
