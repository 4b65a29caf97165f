using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using System.Globalization;
using System.Runtime.CompilerServices;
using Ferp.Functional.DI;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Ferp.Persistence;

/// <summary>Finds stuck work in the two places that hold it: the stores that are running, and the storage of keys.</summary>
internal sealed class StuckWork : IStuckWork, IDisposable
{
    private readonly IServiceProvider services;
    private readonly Meter meter;
    private readonly ConcurrentDictionary<(string Kind, StuckSort Sort), bool> seen = [];

    public StuckWork(IServiceProvider services)
    {
        this.services = services;
        var named = new MeterOptions("Ferp") { Version = typeof(StuckWork).Assembly.GetName().Version?.ToString(3) };
        meter = services.GetService<IMeterFactory>()?.Create(named) ?? new(named);
        meter.CreateObservableUpDownCounter("ferp.stuck", Measure, "{item}", "Work that will not go on until it is retried or discarded.");
        if (Keys is { } keys)
        {
            meter.CreateObservableUpDownCounter("ferp.key.active", () => keys.Active.Count, "{key}", "Keys in memory.");
        }
    }

    private KeyRuntime? Keys => field ??= services.GetService<KeyRuntime>();

    private IKeyCluster? Cluster => field ??= services.GetService<IKeyCluster>();

    public static void AddTo(IServiceCollection services)
    {
        services.TryAddSingleton(static provider => new StuckWork(provider));
        services.TryAddSingleton<IStuckWork>(static provider => provider.GetRequiredService<StuckWork>());
        services.TryAddSingleton<IKeyBrowser>(static provider => new KeyBrowser(provider));
    }

    public static StuckItem ItemOf(OutboxRow row) => new(
        $"outbox:{row.Row.ToString(CultureInfo.InvariantCulture)}", row.To is null ? StuckSort.Request : StuckSort.Message, (row.To ?? row.From).Kind, (row.To ?? row.From).Key,
        row.Payload.Type, row.Error ?? "", row.Tries, DateTimeOffset.FromUnixTimeMilliseconds(row.ParkedAt),
        row.To is null ? null : $"{row.From}");

    public static StuckItem ItemOf(UnloadableRow row) =>
        new($"key:{row.Name.Kind}:{row.Name.Key}", StuckSort.Key, row.Name.Kind, row.Name.Key, "init", row.Error, row.Tries, DateTimeOffset.FromUnixTimeMilliseconds(row.Since));

    public async IAsyncEnumerable<StuckItem> ListAsync([EnumeratorCancellation] CancellationToken cancel)
    {
        var elsewhere = Cluster is null ? [] : await Cluster.StuckElsewhereAsync().WaitAsync(cancel).ConfigureAwait(false);
        foreach (var item in InMemory().Concat(elsewhere).OrderBy(item => item.Since))
        {
            yield return item;
        }

        if (Keys is not { } keys)
        {
            yield break;
        }

        await keys.ReadyAsync(cancel).ConfigureAwait(false);
        await foreach (var row in Pages.Of<OutboxRow>(last => keys.Reader.OutboxAsync(onlyParked: true, last?.Row ?? 0), cancel).ConfigureAwait(false))
        {
            yield return ItemOf(row);
        }

        await foreach (var row in Pages.Of<UnloadableRow>(last => keys.Reader.UnloadableAsync(last?.Name ?? new("", "")), cancel).ConfigureAwait(false))
        {
            yield return ItemOf(row);
        }
    }

    public Task<bool> RetryAsync(string id, CancellationToken cancel) => ResolveAsync(id ?? throw new ArgumentNullException(nameof(id)), again: true, cancel);

    public Task<bool> DiscardAsync(string id, CancellationToken cancel) => ResolveAsync(id ?? throw new ArgumentNullException(nameof(id)), again: false, cancel);

    /// <summary>What is stuck in this process's stores.</summary>
    public IEnumerable<StuckItem> InMemory() => InStores().Select(each => each.Item);

    public async Task<bool> ResolveInMemoryAsync(string id, bool again) => InStores().FirstOrDefault(each => each.Item.Id == id).Resolve is { } resolve && await resolve(again).ConfigureAwait(false);

    public void Dispose() => meter.Dispose();

    private static async Task<bool> ResolveRowAsync(KeyRuntime keys, long number, bool again)
    {
        if (await keys.Reader.OutboxAsync(onlyParked: true, number - 1).ConfigureAwait(false) is not [var row, ..] || row.Row != number)
        {
            return false;
        }

        var move = new OutboxMove(row with { Tries = 0, Error = null }, OutboxState.Parked, again ? OutboxState.Ready : null, keys.Time.Now()) { Due = keys.Time.Now() };
        await keys.Commits.ApplyAsync(move).ConfigureAwait(false);
        (row.To is null ? keys.FindKind(row.From.Kind)?.Requests : (OutboxPump)keys.Messages)?.Ring();
        return move.WasMoved;
    }

    private static async Task<bool> ResolveKeyAsync(KeyRuntime keys, KeyName name, bool again)
    {
        if (await keys.Reader.ReadAsync(name).ConfigureAwait(false) is not { WasUnloadable: true })
        {
            return false;
        }

        var kind = keys.OwnerOf(name.Kind) ?? keys.KindNamed(name.Kind);
        try
        {
            // It is tried even for a discard, since it may have been listed by another release, and be sound.
            await kind.WakeAsync(name.Key).ConfigureAwait(false);
            await keys.Commits.ApplyAsync(new LoadResult(name, null, 0)).ConfigureAwait(false);
            return again;
        }
        catch (StorageException failure) when (failure.InnerException is UnloadableException)
        {
            return again || await kind.DeleteAsync(name.Key).ConfigureAwait(false);
        }
    }

    private async Task<bool> ResolveAsync(string id, bool again, CancellationToken cancel)
    {
        await (Keys?.ReadyAsync(cancel) ?? Task.CompletedTask).ConfigureAwait(false);
        return id.Split(':', 3) switch
        {
            ["outbox", var row] when Keys is { } keys && long.TryParse(row, NumberStyles.None, CultureInfo.InvariantCulture, out var number) =>
                await ResolveRowAsync(keys, number, again).WaitAsync(cancel).ConfigureAwait(false),
            ["key", var kind, var key] when Keys is { } keys => await ResolveKeyAsync(keys, new(kind, key), again).WaitAsync(cancel).ConfigureAwait(false),
            _ => await ResolveInMemoryAsync(id, again).WaitAsync(cancel).ConfigureAwait(false)
                || (Cluster is not null && await Cluster.ResolveElsewhereAsync(id, again).WaitAsync(cancel).ConfigureAwait(false)),
        };
    }

    private IEnumerable<(StuckItem Item, Func<bool, Task<bool>> Resolve)> InStores() =>
        from app in services.GetServices<AppRegistration>()
        let options = services.GetRequiredKeyedService<StoreSetup>(app).Options
        from each in options.Findings!.Stuck
        let stuck = each.Value
        let sort = stuck.Subject switch { JobSub => StuckSort.Job, DeadlineSub => StuckSort.Deadline, _ => StuckSort.Request }
        select (
            new StuckItem(stuck.Id, sort, stuck.Loop.Key is null ? options.Name! : $"{app.Key}", stuck.Loop.Key, stuck.Name, stuck.Error, stuck.Tries, stuck.Since),
            (Func<bool, Task<bool>>)(again => options.Findings!.ResolveAsync(each, again)));

    private IEnumerable<Measurement<long>> Measure() =>
        InStores().Select(each => (Kind: each.Item.Store, each.Item.Sort, Count: 1L))
            .Concat(Keys is { IsOpen: true, Commits.Trouble: null } keys ? keys.Reader.CountStuckAsync().AsTask().GetAwaiter().GetResult() : [])

            // With no measurement, a backend would go on showing the last one.
            .Concat(seen.Keys.Select(each => (each.Kind, each.Sort, Count: 0L)))
            .AggregateBy(each => (each.Kind, each.Sort), 0L, (sum, each) => sum + each.Count).ToList()
            .Select(total =>
            {
                seen[total.Key] = true;
                return new Measurement<long>(total.Value, new("ferp.store.name", Keys?.FindKind(total.Key.Kind)?.Options.Name ?? total.Key.Kind), new("ferp.stuck.sort", $"{total.Key.Sort}".ToLowerInvariant()));
            });
}
