using Ferp.Functional.DI;
using Microsoft.Extensions.DependencyInjection;

namespace Ferp.Persistence;

/// <summary>Answers the inspector from storage. With single stores alone, or on grain storage, it has no kinds, and only stuck work.</summary>
internal sealed class KeyBrowser(IServiceProvider services) : IKeyBrowser
{
    private readonly KeyRuntime? runtime = services.GetService<KeyRuntime>();

    public IReadOnlyList<BrowsedKind> Kinds => field ??= runtime?.Survey is null ? [] : [.. services.GetServices<KindRegistration>().Select(kind => Find(kind.Name)!.Kind)];

    public bool IsClustered => runtime?.Cluster is not null;

    public DateTimeOffset Now => (services.GetService<TimeProvider>() ?? TimeProvider.System).GetUtcNow();

    private KeySurvey Survey => runtime is { IsOpen: true, Survey: { } survey } ? survey : throw new StorageException("The host's keys have not started, or have stopped.");

    /// <summary>A row that was edited by hand may have any number.</summary>
    public static DateTimeOffset? TimeOf(long? milliseconds) =>
        milliseconds is { } time ? DateTimeOffset.FromUnixTimeMilliseconds(Math.Clamp(time, 0, DateTimeOffset.MaxValue.ToUnixTimeMilliseconds())) : null;

    public Task<KeyCounts> CountAsync(string kind) => Survey.CountAsync(kind, byTag: true);

    public async Task<List<BrowsedKey>> ListAsync(string kind, string? tag, string prefix, string after, int limit)
    {
        var keys = await Survey.KeysAsync(kind, tag, prefix, after, limit).ConfigureAwait(false);
        return [.. (await Task.WhenAll(keys.Select(key => FindAsync(new(kind, key)))).ConfigureAwait(false)).OfType<BrowsedKey>()];
    }

    public async Task<BrowsedKey?> FindAsync(KeyAddress key) =>
        Find(key.Kind) is { } kind && await runtime!.Reader.ReadAsync(NameOf(key)).ConfigureAwait(false) is { } row ? kind.Browse(row) : null;

    public async Task<List<BrowsedTurn>> HistoryAsync(KeyAddress key)
    {
        if (Find(key.Kind) is not { Kind.HistoryTurns: > 0 and var length } kind)
        {
            return [];
        }

        return [.. (await Survey.HistoryAsync(NameOf(key), runtime!.Time.Now()).ConfigureAwait(false)).TakeLast(length).Select(turn => new BrowsedTurn(
            TimeOf(turn.Row.At)!.Value, turn.Row.Name, turn.Traffic is { IsCall: true } ? "caller" : turn.Row.From, AddressOf(turn.Traffic?.From), turn.Row.TraceId,
            () => ValuesOf(kind, turn.Row, turn.Traffic)))];
    }

    public async Task<List<OwedWork>> OwedAsync(KeyAddress key) =>
    [
        .. (await Survey.OwedByAsync(NameOf(key)).ConfigureAwait(false))
            .UnionBy(await Survey.ParkedForAsync(NameOf(key)).ConfigureAwait(false), each => each.Row.Row).Select(WorkOf),
    ];

    public async Task<List<OwedWork>> StuckAsync(int limit, CancellationToken cancel)
    {
        // A row comes with its request, whose sensitive members its error may quote.
        var items = await services.GetRequiredService<IStuckWork>().ListAsync(cancel).Take(limit).ToListAsync(cancel).ConfigureAwait(false);
        if (runtime?.Survey is null)
        {
            return items.ConvertAll(WorkOf);
        }

        var (parked, failing) = (await Survey.ParkedAsync(limit).ConfigureAwait(false), await Survey.FailingAsync(limit).ConfigureAwait(false));
        return [.. items.Where(item => !IsRow(item)).Select(WorkOf).Concat(parked.Concat(failing).Select(WorkOf)).Take(limit)];
    }

    // What is stuck in memory is listed first.
    public async Task<List<OwedWork>> StuckInAsync(KeyAddress key, CancellationToken cancel) =>
        await services.GetRequiredService<IStuckWork>().ListAsync(cancel).TakeWhile(item => !IsRow(item) && item.Sort is not StuckSort.Key)
            .Where(item => (item.Store, item.Key) == (key.Kind, key.Key)).Select(WorkOf).ToListAsync(cancel).ConfigureAwait(false);

    private static bool IsRow(StuckItem item) => item is { Sort: StuckSort.Request or StuckSort.Message, Key: not null };

    private static KeyName NameOf(KeyAddress key) => new(key.Kind, key.Key);

    private static KeyAddress? AddressOf(KeyName? name) => name is var (kind, key) ? new(kind, key) : null;

    private static OwedWork WorkOf(StuckItem item) => new(item.Sort.ToString().ToLowerInvariant(), "parked", item.Store, item.Key, new(null, new(item.Name, null), null))
    {
        Tries = item.Tries,
        Error = item.Error,
        Since = item.Since,
        StuckId = item.Id,
    };

    private IBrowsedKeys? Find(string kind) => runtime?.FindKind(kind) as IBrowsedKeys;

    private OwedWork WorkOf(SurveyedRow surveyed)
    {
        var (row, state, due, posted) = surveyed;
        var status = state is OutboxState.Waiting ? "retrying" : state.ToString().ToLowerInvariant();
        return new(row.To is null ? "request" : "message", status, row.From.Kind, row.From.Key, SentOf(row.From.Kind, new(row.To, row.Payload, row.Id)))
        {
            Tries = row.Tries,
            Error = row.Error,
            Since = TimeOf(state is OutboxState.Parked ? row.ParkedAt : posted),
            Due = TimeOf(state is OutboxState.Waiting ? due : null),
            StuckId = state is OutboxState.Parked ? StuckWork.ItemOf(row).Id : null,
        };
    }

    private SentWork SentOf(string sender, PostedRow posted) => new(
        AddressOf(posted.To),
        (posted.To is { } to ? Find(to.Kind)?.BrowseMessage(posted.Payload) : Find(sender)?.BrowseRequest(posted.Payload))
            ?? new(posted.Payload.Type, null, $"This process has no kind named '{posted.To?.Kind ?? sender}'."),
        posted.Id);

    private TurnValues ValuesOf(IBrowsedKeys kind, HistoryRow turn, TurnTraffic? traffic)
    {
        var (message, (state, tags)) = (turn.Message is null ? null : kind.BrowseMessage(turn.Message), kind.BrowseState(turn.Version, turn.Json));
        return new(
            message, state, tags, [.. (traffic?.Sent ?? []).Select(posted => SentOf(kind.Kind.Name, posted))], traffic?.Unlisted ?? 0,
            traffic?.Reply is { } reply ? kind.BrowseReply(reply, message?.Value) : null);
    }
}
