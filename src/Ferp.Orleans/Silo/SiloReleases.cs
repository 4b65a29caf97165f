using System.Collections.Concurrent;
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
}

/// <summary>
/// Which silos run each kind, and with what code. Each silo says so in the manifest that Orleans passes round, as a property
/// <c>ferp.kind.NAME</c> of the keys' grain: its state's version, a space, and a hash of its code.
/// </summary>
internal sealed class SiloReleases(IServiceProvider services) : IGrainPropertiesProvider
{
    private const string Prefix = "ferp.kind.";

    private static readonly GrainType Keys = GrainType.Create(StoreGrain.TypeName);

    private volatile View? view;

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
        foreach (var (kind, _) in grainType == Keys ? SiloKinds.Registered(services) : [])
        {
            properties[Prefix + kind.Name] = kind.Accept(new Release());
        }
    }

    /// <summary>The active silos that have a kind, in one order.</summary>
    public KindHost[] SilosWith(string kind) => Of(kind).Silos;

    /// <summary>A silo whose manifest has yet to come may be of any release.</summary>
    public bool HasOtherRelease(string kind) => Of(kind).IsMixed;

    private static string? ReleaseIn(GrainManifest? manifest, string kind) => manifest?.Grains.GetValueOrDefault(Keys)?.Properties.GetValueOrDefault(Prefix + kind);

    private KindView Of(string kind) => Current is var current ? current.Kinds.GetOrAdd(kind, Survey, current) : default;

    private KindView Survey(string kind, View current)
    {
        var own = ReleaseIn(Manifests.LocalGrainManifest, kind);
        var silos = (
            from member in current.Members.Members.Values
            where member.Status is SiloStatus.Active
            orderby member.SiloAddress
            let manifest = member.SiloAddress.Equals(Local) ? Manifests.LocalGrainManifest : current.Manifest.Silos.GetValueOrDefault(member.SiloAddress)
            select (member.SiloAddress, IsKnown: manifest is not null, Release: ReleaseIn(manifest, kind))).ToList();
        return new(
            [.. silos.Where(silo => silo.Release is not null).Select(silo => new KindHost(silo.SiloAddress, silo.Release!))],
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
