using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Metadata;
using Orleans.Runtime.Placement;

namespace Ferp.Orleans;

/// <summary>
/// Narrows the silos that a key may go to, and leaves the choice among those to the silo's default placement. It is not in the
/// manifest, so a silo of a release without it still places keys.
/// </summary>
internal sealed class KindPlacement(IServiceProvider services) : IPlacementDirector, IPlacementStrategyResolver
{
    private const string Refuser = "ferp.refused-by";

    private SiloReleases Releases => field ??= services.GetRequiredService<SiloReleases>();

    private PlacementStrategy Usual => field ??= services.GetRequiredService<PlacementStrategy>();

    private IPlacementDirector Director => field ??= services.GetRequiredKeyedService<IPlacementDirector>(Usual.GetType());

    /// <summary>What has a grain that migrates go to a silo of another release.</summary>
    public static Dictionary<string, object> AwayFrom(SiloAddress silo) => new() { [Refuser] = silo };

    /// <summary>A grain that has moved must not pass the reason on to those that it calls.</summary>
    public static void Forget() => _ = RequestContext.Remove(Refuser) || RequestContext.Remove(IPlacementDirector.PlacementHintKey);

    public bool TryResolvePlacementStrategy(GrainType grainType, GrainProperties? properties, [MaybeNullWhen(false)] out PlacementStrategy result) =>
        (result = $"{grainType}" is StoreGrain.TypeName or DeskGrain.TypeName ? new Strategy() : null) is not null;

    public async Task<SiloAddress> OnAddActivation(PlacementStrategy strategy, PlacementTarget target, IPlacementContext context)
    {
        var address = $"{target.GrainIdentity.Key}";
        var (kind, refuser) = (Address.Split(address).Kind, target.RequestContextData?.GetValueOrDefault(Refuser) as SiloAddress);
        if (Array.TrueForAll(Releases.SilosWith(kind), host => host.Version > 1))
        {
            // A silo that it has yet to hear from may have the kind, or an older version of it.
            await Releases.AllKnownAsync().ConfigureAwait(false);
        }

        var compatible = context.GetCompatibleSilos(target);
        var hosts = Array.FindAll(Releases.SilosWith(kind), host => compatible.Contains(host.Silo));
        if ($"{target.GrainIdentity.Type}" == DeskGrain.TypeName
            && (kind.Length == 0 ? compatible : hosts.Select(host => host.Silo)).FirstOrDefault(silo => Address.OfDesk(kind, silo) == address) is { } named)
        {
            return named;
        }

        // While a silo of an older version is left, keys go there, so that it is not sent states that it cannot read.
        var unfit = Array.Find(hosts, host => host.Silo.Equals(refuser))?.Release;
        var fit = hosts.Where(host => host.Release != unfit).GroupBy(host => host.Version, host => host.Silo).MinBy(version => version.Key)?.ToArray();
        var others = Array.FindAll(compatible, silo => !silo.Equals(refuser));
        return await Director.OnAddActivation(Usual, target, new Narrowed(context, fit ?? (others.Length > 0 ? others : compatible))).ConfigureAwait(false);
    }

    internal sealed class Strategy : PlacementStrategy;

    private sealed class Narrowed(IPlacementContext whole, SiloAddress[] silos) : IPlacementContext
    {
        public SiloAddress LocalSilo => whole.LocalSilo;

        // Some directors take the local silo if it is active, without a look at the list.
        public SiloStatus LocalSiloStatus => silos.Contains(LocalSilo) ? whole.LocalSiloStatus : SiloStatus.Joining;

        public SiloAddress[] GetCompatibleSilos(PlacementTarget target) => silos;

        public IReadOnlyDictionary<ushort, SiloAddress[]> GetCompatibleSilosWithVersions(PlacementTarget target) =>
            whole.GetCompatibleSilosWithVersions(target).ToDictionary(each => each.Key, each => each.Value.Intersect(silos).ToArray());
    }
}
