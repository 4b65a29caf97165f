using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Reflection;
using System.Security.Cryptography;
using System.Text;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Metadata;

namespace Ferp.Orleans;

/// <summary>A silo that runs a kind.</summary>
internal sealed record KindHost(SiloAddress Silo, string Release)
{
    /// <summary>The version of the states that it writes.</summary>
    public int Version { get; } = int.Parse(Release.Split(' ')[0], CultureInfo.InvariantCulture);

    public bool IsInSql { get; } = IsSql(Release);

    public static bool IsSql(string release) => release.Split(' ').ElementAtOrDefault(2) == "sql";
}

/// <summary>
/// Which silos run each kind, and with what code. Each silo says so in the manifest that Orleans passes round, as a property
/// <c>ferp.kind.NAME</c> of the keys' grain: its state's version, a hash of its code, and <c>sql</c> or <c>grain</c>, with spaces between.
/// </summary>
internal sealed class SiloReleases(IServiceProvider services) : IGrainPropertiesProvider
{
    private const string Prefix = "ferp.kind.";

    private static readonly GrainType Keys = GrainType.Create(StoreGrain.TypeName);

    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(5);

    private volatile View? view;

    public bool HasKindInSql => Manifests.Current.Silos.Values.Any(manifest =>
        manifest.Grains.GetValueOrDefault(Keys)?.Properties.Any(each => each.Key.StartsWith(Prefix, StringComparison.Ordinal) && KindHost.IsSql(each.Value)) == true);

    /// <summary>Changes when a silo comes or goes, or its manifest arrives.</summary>
    public long Version => Current.Number;

    public ClusterMembershipSnapshot Members => Membership.CurrentSnapshot;

    // These are made from what this provides, so they are resolved late.
    public SiloAddress Local => field ??= services.GetRequiredService<ILocalSiloDetails>().SiloAddress;

    private IClusterMembershipService Membership => field ??= services.GetRequiredService<IClusterMembershipService>();

    private IClusterManifestProvider Manifests => field ??= services.GetRequiredService<IClusterManifestProvider>();

    private View Current =>
        (view, Members, Manifests.Current) is var (last, members, manifest) && last is not null && last.Members == members && last.Manifest == manifest
            ? last
            : view = new(members, manifest, (last?.Number ?? 0) + 1);

    public void Populate(Type grainClass, GrainType grainType, Dictionary<string, string> properties)
    {
        foreach (var (kind, options) in grainType == Keys ? SiloKinds.Registered(services) : [])
        {
            properties[Prefix + kind.Name] = $"{kind.Accept(new Release())} {(options is null ? "sql" : "grain")}";
        }
    }

    /// <summary>The active silos that have a kind, in one order.</summary>
    public KindHost[] SilosWith(string kind) => Of(kind).Silos;

    /// <summary>A silo whose manifest has yet to come may be of any release.</summary>
    public bool HasOtherRelease(string kind) => Of(kind).IsMixed;

    /// <summary>Waits, a little, for the manifest of every active silo. Orleans has no signal for that.</summary>
    public async Task AllKnownAsync()
    {
        for (var began = Stopwatch.GetTimestamp(); HasOtherRelease("") && Stopwatch.GetElapsedTime(began) < LongestWait;)
        {
            await Task.Delay(10).ConfigureAwait(false);
        }
    }

    /// <summary>Two storages would each have some of a kind's keys, and take the rest for new.</summary>
    public void CheckStorages()
    {
        foreach (var (kind, options) in SiloKinds.Registered(services))
        {
            if (Current.Manifest.Silos.FirstOrDefault(silo => ReleaseIn(silo.Value, kind.Name) is { } release && KindHost.IsSql(release) != options is null).Key is { } other)
            {
                throw new OrleansConfigurationException(
                    $"This silo would keep the kind '{kind.Name}' in {(options is null ? "SQL" : "grain storage")}, and the silo {other} does not. To change a kind's storage, stop the whole cluster and copy its keys.");
            }
        }
    }

    private static string? ReleaseIn(GrainManifest? manifest, string kind) => manifest?.Grains.GetValueOrDefault(Keys)?.Properties.GetValueOrDefault(Prefix + kind);

    private KindView Of(string kind) => Current is var current ? current.Kinds.GetOrAdd(kind, Survey, current) : default;

    private KindView Survey(string kind, View current)
    {
        var own = ReleaseIn(Manifests.LocalGrainManifest, kind);
        var silos = (
            from member in current.Members.Members.Values
            where member.Status is SiloStatus.Active
            orderby member.SiloAddress.Generation, member.SiloAddress
            let manifest = member.SiloAddress.Equals(Local) ? Manifests.LocalGrainManifest : current.Manifest.Silos.GetValueOrDefault(member.SiloAddress)
            select (member.SiloAddress, IsKnown: manifest is not null, Release: ReleaseIn(manifest, kind))).ToList();
        var hosts = silos.Where(silo => silo.Release is not null).Select(silo => new KindHost(silo.SiloAddress, silo.Release!)).ToArray();

        // A silo with another storage than the oldest one's is about to refuse its start.
        return new(
            Array.FindAll(hosts, host => host.IsInSql == hosts[0].IsInSql),
            silos.Exists(silo => !silo.IsKnown || (silo.Release is not null && silo.Release != own)));
    }

    private readonly record struct KindView(KindHost[] Silos, bool IsMixed);

    private sealed record View(ClusterMembershipSnapshot Members, ClusterManifest Manifest, long Number)
    {
        public ConcurrentDictionary<string, KindView> Kinds { get; } = [];
    }

    private sealed class Release : IKindVisitor<string>
    {
        public string Visit<TState, TMessage>(KindRegistration<TState, TMessage> registration)
            where TMessage : notnull
        {
            Module?[] code = [typeof(TState).Module, typeof(TMessage).Module, Assembly.GetEntryAssembly()?.ManifestModule];
            var all = $"{typeof(TState)} {typeof(TMessage)} {registration.Kind.Codec.Payloads.Version} {string.Join(' ', code.Select(module => module?.ModuleVersionId))}";
            return string.Create(CultureInfo.InvariantCulture, $"{registration.Kind.Codec.Version} {Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(all)), 0, 8)}");
        }
    }
}
