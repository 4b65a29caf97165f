using System.Text.Json;
using Microsoft.Extensions.DependencyInjection;

namespace Ferp.Orleans;

/// <summary>Orleans, as the runtime of keys sees it. It also stops that runtime while the silo can still reach the others.</summary>
internal sealed class SiloCluster(IServiceProvider services, SiloReleases releases, ClusterLink link) : IKeyCluster, ILifecycleParticipant<ISiloLifecycle>
{
    public string Member => releases.Local.ToParsableString();

    public Task Joined => link.Joined;

    public long Version => releases.Version;

    private IEnumerable<IDeskGrain> OtherDesks =>
        from member in releases.Members.Members.Values
        where member.Status is SiloStatus.Active && !member.SiloAddress.Equals(releases.Local)
        select link.Grains.GetGrain<IDeskGrain>(Address.OfDesk("", member.SiloAddress));

    public MemberStatus StatusOf(string member) => releases.Members.GetSiloStatus(SiloAddress.FromParsableString(member)) switch
    {
        SiloStatus.None => MemberStatus.Unknown,
        SiloStatus.Dead => MemberStatus.Dead,
        _ => MemberStatus.Alive,
    };

    public IKeyOwner? OwnerOf(string kind) => releases.SilosWith(kind).Length > 0 ? new Owner(kind, link) : null;

    public bool Wakes(WakeRow row) => releases.SilosWith(row.Name.Kind) is [_, ..] silos && silos[row.Row % silos.Length].Silo.Equals(releases.Local);

    public bool HasOtherRelease(string kind) => releases.HasOtherRelease(kind);

    public async Task<List<StuckItem>> StuckElsewhereAsync() =>
        [.. (await AskOthersAsync(desk => desk.StuckAsync()).ConfigureAwait(false)).SelectMany(json => JsonSerializer.Deserialize<StuckItem[]>(json)!)];

    public async Task<bool> ResolveElsewhereAsync(string id, bool again) => (await AskOthersAsync(desk => desk.ResolveAsync(id, again)).ConfigureAwait(false)).Contains(true);

    /// <summary>Storage is closed before the others call this silo dead, and fence it.</summary>
    public void Participate(ISiloLifecycle lifecycle) => lifecycle.Subscribe<SiloCluster>(
        ServiceLifecycleStage.ApplicationServices, _ => Task.CompletedTask, cancel => services.GetService<KeyRuntime>()?.AsHostedPart().StopAsync(cancel) ?? Task.CompletedTask);

    private Task<T[]> AskOthersAsync<T>(Func<IDeskGrain, Task<T>> ask) => services.GetService<KeyRuntime>() is null && releases.HasKindInSql
        ? throw new NotSupportedException("Most stuck work is in the cluster's database, and this silo has none. Call AddFerpPostgres in it, or ask a silo that has.")
        : link.ReachAsync("the other silos", () => Task.WhenAll(OtherDesks.Select(ask)), default).AsTask();

    private sealed class Owner(string kind, ClusterLink link) : IKeyOwner
    {
        public Task WakeAsync(string key) => link.CallAsync(kind, key, grain => grain.WakeAsync(expires: false), isRepeatable: true, default).AsTask();

        public Task ExpireAsync(string key) => link.CallAsync(kind, key, grain => grain.WakeAsync(expires: true), isRepeatable: true, default).AsTask();

        public Task<bool> DeleteAsync(string key) => link.CallAsync(kind, key, grain => grain.DeleteAsync(default), isRepeatable: false, default).AsTask();

        public async Task<(int Count, Exception? Failure)> DeliverAsync(List<OutboxRow> lane)
        {
            try
            {
                var length = 0L;
                var (grain, told) = (link.Grains.GetGrain<IStoreGrain>(Address.Of(kind, lane[0].To!.Value.Key)), lane.TakeWhile(row => (length += row.Payload.Json.Length) <= Page.MaxLength || row == lane[0]).Select(Told.Of).ToArray());
                var (count, failure) = await link.ReachAsync(lane[0].To!, () => Routing.CallAsync(() => grain.DeliverAsync(told), isRepeatable: false), default).ConfigureAwait(false);
                return (count, failure?.ToException(link.Serializer));
            }
            catch (Exception failure)
            {
                return (0, failure);
            }
        }
    }
}
