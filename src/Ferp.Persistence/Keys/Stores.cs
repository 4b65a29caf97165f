using System.Runtime.CompilerServices;

namespace Ferp.Persistence;

/// <summary>What callers see of the runtime.</summary>
internal sealed class Stores(KeyRuntime runtime) : IStores
{
    public KeyedStore<TState, TMessage> GetStore<TState, TMessage>(Kind<TState, TMessage> kind, string key)
        where TMessage : notnull => new(Hosted(kind), key);

    public IAsyncEnumerable<KeyValuePair<string, TState>> ListAsync<TState, TMessage>(Kind<TState, TMessage> kind, string? tag, string? after, CancellationToken cancel)
        where TMessage : notnull => Hosted(kind).ListAsync(TextLimits.Tag(tag), string.IsNullOrEmpty(after) ? "" : TextLimits.Key(after, nameof(after)), cancel);

    public async ValueTask<long> CountAsync<TState, TMessage>(Kind<TState, TMessage> kind, string? tag, CancellationToken cancel)
        where TMessage : notnull
    {
        var name = Hosted(kind).Name;
        await runtime.ReadyAsync(cancel).ConfigureAwait(false);
        return await runtime.Reader.CountAsync(name, TextLimits.Tag(tag)).ConfigureAwait(false);
    }

    public async IAsyncEnumerable<StuckItem> CheckAsync([EnumeratorCancellation] CancellationToken cancel)
    {
        var reader = runtime.Storage.NewReader();
        await using (reader.ConfigureAwait(false))
        {
            await foreach (var item in new ReleaseCheck(runtime, reader).RunAsync(cancel).ConfigureAwait(false))
            {
                yield return item;
            }
        }
    }

    public async Task BackUpAsync(string path, CancellationToken cancel)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        await runtime.ReadyAsync(cancel).ConfigureAwait(false);
        await runtime.Storage.BackUpAsync(Path.GetFullPath(path), cancel).ConfigureAwait(false);
    }

    private HostedKeys<TState, TMessage> Hosted<TState, TMessage>(Kind<TState, TMessage> kind)
        where TMessage : notnull
    {
        ArgumentNullException.ThrowIfNull(kind);
        return runtime.KindNamed(kind.Name) as HostedKeys<TState, TMessage> ?? throw new InvalidOperationException(
            $"The kind '{kind}' was added with other types than {Names.Of(typeof(TState))} and {Names.Of(typeof(TMessage))}. Give each kind its own name.");
    }
}
