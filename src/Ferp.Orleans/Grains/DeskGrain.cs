using System.Text.Json;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Concurrency;

namespace Ferp.Orleans;

/// <summary>Reads storage for callers, so that a read makes no grain for its key. It holds nothing, so any number may serve a kind.</summary>
[GrainType(TypeName), Reentrant]
internal sealed class DeskGrain : KindGrain, IDeskGrain
{
    public const string TypeName = "ferp.desk";

    private HostedKind Kind => Hosted ?? throw NoKind;

    /// <summary>Null if the silo that this was meant for has gone.</summary>
    private StuckWork? Stuck => this.GetPrimaryKeyString() == Address.OfDesk("", Silo) ? ServiceProvider.GetService<StuckWork>() : null;

    public async Task<Answer<Found>> FindAsync(string key) => Hosted is { IsInSql: false }
        ? await Routing.CallAsync(GrainFactory.GetGrain<IStoreGrain>(Address.Of(Name.Kind, key)).FindAsync, isRepeatable: true).ConfigureAwait(true)
        : await AnswerAsync(() => Kind.FindAsync(key)).ConfigureAwait(true);

    public Task<Answer<Page>> ListAsync(string? tag, string after) => AnswerAsync(() => Kind.ListAsync(tag, after));

    public Task<Answer<long>> CountAsync(string? tag) => AnswerAsync(() => Kind.CountAsync(tag));

    public Task<Answer<Past[]>> HistoryAsync(string key) => AnswerAsync(() => Kind.HistoryAsync(key));

    public Task<string> StuckAsync() => Task.FromResult(JsonSerializer.Serialize(Stuck?.InMemory() ?? []));

    public Task<bool> ResolveAsync(string id, bool again) => Stuck?.ResolveInMemoryAsync(id, again) ?? Task.FromResult(false);
}
