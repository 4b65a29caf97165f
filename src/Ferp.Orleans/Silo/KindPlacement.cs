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
    private const string Refusers = "ferp.refused-by";

    private SiloReleases Releases => field ??= services.GetRequiredService<SiloReleases>();

    private PlacementStrategy Usual => field ??= services.GetRequiredService<PlacementStrategy>();

    private IPlacementDirector Director => field ??= services.GetRequiredKeyedService<IPlacementDirector>(Usual.GetType());

    /// <summary>Keeps the grain of this caller's next call off a silo.</summary>
    public static void Avoid(SiloAddress silo) => RequestContext.Set(Refusers, $"{RequestContext.Get(Refusers)}{Mark(silo)}");

    /// <summary>What a grain calls in its turn has refusals of its own.</summary>
    public static void Forget() => RequestContext.Remove(Refusers);

    public bool TryResolvePlacementStrategy(GrainType grainType, GrainProperties? properties, [MaybeNullWhen(false)] out PlacementStrategy result) =>
        (result = $"{grainType}" is StoreGrain.TypeName or DeskGrain.TypeName ? new Strategy() : null) is not null;

    public Task<SiloAddress> OnAddActivation(PlacementStrategy strategy, PlacementTarget target, IPlacementContext context)
    {
        var (address, compatible) = ($"{target.GrainIdentity.Key}", context.GetCompatibleSilos(target));
        var (kind, refusers) = (Address.Split(address).Kind, target.RequestContextData?.GetValueOrDefault(Refusers) as string ?? "");
        var hosts = Array.FindAll(Releases.SilosWith(kind), host => compatible.Contains(host.Silo));
        if ($"{target.GrainIdentity.Type}" == DeskGrain.TypeName
            && (kind.Length == 0 ? compatible : hosts.Select(host => host.Silo)).FirstOrDefault(silo => Address.OfDesk(kind, silo) == address) is { } named)
        {
            return Task.FromResult(named);
        }

        // While a silo of an older version is left, keys go there, so that it is not sent states that it cannot read.
        var willing = hosts.Where(host => !refusers.Contains(Mark(host.Silo), StringComparison.Ordinal)).ToArray() is [_, ..] others ? others : hosts;
        var untried = Array.FindAll(compatible, silo => !refusers.Contains(Mark(silo), StringComparison.Ordinal));
        SiloAddress[] silos = willing.Length > 0 ? [.. willing.GroupBy(host => host.Version, host => host.Silo).MinBy(version => version.Key)!] : untried.Length > 0 ? untried : compatible;
        return Director.OnAddActivation(Usual, target, new Narrowed(context, silos));
    }

    private static string Mark(SiloAddress silo) => $"<{silo.ToParsableString()}>";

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
