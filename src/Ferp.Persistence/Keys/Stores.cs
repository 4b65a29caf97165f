using System.Runtime.CompilerServices;

namespace Ferp.Persistence;

/// <summary>What callers see of the keys in this process. A cluster overrides where they are found.</summary>
internal class Stores(KeyRuntime? own) : IStores
{
    public KeyRuntime? Own => own;

    private KeyRuntime Runtime => own ?? throw new NotSupportedException(
        "This call needs the keys' storage, and this process has none. Make it in a silo that has AddFerpPostgres.");

    public KeyedStore<TState, TMessage> GetStore<TState, TMessage>(Kind<TState, TMessage> kind, string key)
        where TMessage : notnull => new(KeysOf(kind), key);

    public IAsyncEnumerable<KeyValuePair<string, TState>> ListAsync<TState, TMessage>(Kind<TState, TMessage> kind, string? tag, string? after, CancellationToken cancel)
        where TMessage : notnull => KeysOf(kind).ListAsync(TextLimits.Tag(tag), string.IsNullOrEmpty(after) ? "" : TextLimits.Key(after, nameof(after)), cancel);

    public async ValueTask<long> CountAsync<TState, TMessage>(Kind<TState, TMessage> kind, string? tag, CancellationToken cancel)
        where TMessage : notnull => await KeysOf(kind).CountAsync(TextLimits.Tag(tag), cancel).ConfigureAwait(false);

    public async IAsyncEnumerable<StuckItem> CheckAsync([EnumeratorCancellation] CancellationToken cancel)
    {
        var reader = Runtime.Storage.NewReader();
        await using (reader.ConfigureAwait(false))
        {
            await foreach (var item in new ReleaseCheck(Runtime, reader).RunAsync(cancel).ConfigureAwait(false))
            {
                yield return item;
            }
        }
    }

    public async Task BackUpAsync(string path, CancellationToken cancel)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        await Runtime.ReadyAsync(cancel).ConfigureAwait(false);
        await Runtime.Storage.BackUpAsync(Path.GetFullPath(path), cancel).ConfigureAwait(false);
    }

    protected virtual IKeys<TState, TMessage> KeysOf<TState, TMessage>(Kind<TState, TMessage> kind)
        where TMessage : notnull
    {
        ArgumentNullException.ThrowIfNull(kind);
        return Runtime.KindNamed(kind.Name) as HostedKeys<TState, TMessage> ?? throw new InvalidOperationException(
            $"The kind '{kind}' was added with other types than {Names.Of(typeof(TState))} and {Names.Of(typeof(TMessage))}. Give each kind its own name.");
    }
}
