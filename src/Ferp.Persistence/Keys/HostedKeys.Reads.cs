using System.Runtime.CompilerServices;

namespace Ferp.Persistence;

// What is answered from storage alone, with no key woken.
internal sealed partial class HostedKeys<TState, TMessage>
{
    public KeyWatches<TState> Watches { get; } = new();

    public async ValueTask<TState> ReadAsync(string key, CancellationToken cancel) =>
        await RowOfAsync(key, cancel).ConfigureAwait(false) is { } row ? await NotedStateOfAsync(row).ConfigureAwait(false) : InitialOf(key);

    public async ValueTask<StrongBox<TState>?> FindAsync(string key, CancellationToken cancel) =>
        await RowOfAsync(key, cancel).ConfigureAwait(false) is { } row ? new(await NotedStateOfAsync(row).ConfigureAwait(false)) : null;

    public async IAsyncEnumerable<KeyValuePair<string, TState>> ListAsync(string? tag, string after, [EnumeratorCancellation] CancellationToken cancel)
    {
        await Runtime.ReadyAsync(cancel).ConfigureAwait(false);
        await foreach (var row in Pages.Of<KeyRow>(last => Runtime.Reader.ListAsync(Name, tag, last?.Name.Key ?? after), cancel).ConfigureAwait(false))
        {
            TState state;
            try
            {
                state = await NotedStateOfAsync(row).ConfigureAwait(false);
            }
            catch (StorageException)
            {
                continue;
            }

            yield return new(row.Name.Key, state);
        }
    }

    public async ValueTask<long> CountAsync(string? tag, CancellationToken cancel)
    {
        await Runtime.ReadyAsync(cancel).ConfigureAwait(false);
        return await Runtime.Reader.CountAsync(Name, tag).ConfigureAwait(false);
    }

    public async IAsyncEnumerable<TState> WatchAsync(string key, [EnumeratorCancellation] CancellationToken cancel)
    {
        // It listens before it reads, so it misses nothing, and skips what the read has already shown.
        var watch = Watches.Add(key);
        try
        {
            var row = await RowOfAsync(key, cancel).ConfigureAwait(false);
            yield return row is null ? InitialOf(key) : await NotedStateOfAsync(row).ConfigureAwait(false);
            await foreach (var (stamp, state, isDeletion) in watch.Reader.ReadAllAsync(cancel).ConfigureAwait(false))
            {
                if (stamp > (row?.Stamp ?? 0))
                {
                    yield return isDeletion ? InitialOf(key) : state;
                }
            }
        }
        finally
        {
            Watches.Remove(key, watch);
        }
    }

    public async ValueTask<IReadOnlyList<PastTurn<TState, TMessage>>> HistoryAsync(string key, CancellationToken cancel)
    {
        var rows = await KeptTurnsAsync(key, cancel).ConfigureAwait(false);
        using var caller = Runtime.Culture.Enter();
        return rows.ConvertAll(row => row.ToTurn<TState, TMessage>(Codec));
    }

    public async ValueTask<List<HistoryRow>> KeptTurnsAsync(string key, CancellationToken cancel)
    {
        var limits = Definition.History ?? throw new InvalidOperationException($"The kind '{Name}' keeps no history. Set its History.");
        await Runtime.ReadyAsync(cancel).ConfigureAwait(false);
        var (rows, now) = (await Runtime.Reader.HistoryAsync(new(Name, key)).ConfigureAwait(false), Runtime.Time.Now());
        return [.. rows.TakeLast(limits.Turns).Where(row => row.Expires > now)];
    }

    public override void EndWatches() => Watches.End();

    public TState InitialOf(string key)
    {
        using var caller = Runtime.Culture.Enter();
        return AppOf(key).Initial;
    }

    public async ValueTask<KeyRow?> RowOfAsync(string key, CancellationToken cancel)
    {
        await Runtime.ReadyAsync(cancel).ConfigureAwait(false);
        return await Runtime.ReadAsync(new(Name, key)).ConfigureAwait(false);
    }

    /// <summary>A row's state. If it cannot be read, the key is listed as stuck.</summary>
    public async ValueTask<TState> NotedStateOfAsync(KeyRow row)
    {
        try
        {
            return StateOf(row);
        }
        catch (StorageException failure) when (!row.WasUnloadable)
        {
            await NoteAsync(failure).ConfigureAwait(false);
            throw;
        }
    }
}
