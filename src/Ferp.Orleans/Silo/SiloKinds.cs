using System.Collections.Frozen;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Ferp.Orleans;

/// <summary>A kind that is kept in grain storage whatever else the silo has.</summary>
internal sealed record RecordRegistration(KindRegistration Kind, GrainOptions Options);

/// <summary>That a silo runs the kinds of its host. They go to grain storage with these options if it has no SQL.</summary>
internal sealed record SiloStores(GrainOptions Options);

/// <summary>The kinds that a silo runs, each in its storage.</summary>
internal sealed class SiloKinds : IConfigurationValidator
{
    private readonly FrozenDictionary<string, (HostedKind Kind, KindStorage? Storage)> kinds;

    public SiloKinds(IServiceProvider services)
    {
        var all = Registered(services).ToList();
        kinds = all.CountBy(each => each.Kind.Name).FirstOrDefault(each => each.Value > 1) is { Key: { } twice }
            ? throw new InvalidOperationException($"A kind named '{twice}' has been added already. Give each kind its own name.")
            : all.ToFrozenDictionary(each => each.Kind.Name, each => each.Kind.Accept(new Hosting(each.Options, services)));
    }

    /// <summary>Each kind, with no options if it is in SQL.</summary>
    public static IEnumerable<(KindRegistration Kind, GrainOptions? Options)> Registered(IServiceProvider services) =>
        services.GetServices<RecordRegistration>().Select(each => (each.Kind, (GrainOptions?)each.Options)).Concat(
            from silo in services.GetServices<SiloStores>()
            from kind in services.GetServices<KindRegistration>()
            select (kind, services.GetService<StorageRegistration>() is null ? silo.Options : null));

    public HostedKind? Find(string name) => kinds.GetValueOrDefault(name).Kind;

    /// <summary>The health of the grain storage of some kinds.</summary>
    public async ValueTask<HealthCheckResult> CheckHealthAsync(IEnumerable<string> names, CancellationToken cancel)
    {
        foreach (var storage in names.Select(name => kinds[name].Storage).OfType<KindStorage>())
        {
            if (await storage.CheckHealthAsync(cancel).ConfigureAwait(false) is { Status: not HealthStatus.Healthy } trouble)
            {
                return trouble;
            }
        }

        return HealthCheckResult.Healthy();
    }

    public void ValidateConfiguration()
    {
        foreach (var (kind, _) in kinds.Values)
        {
            kind.Validate();
        }
    }

    private sealed class Hosting(GrainOptions? options, IServiceProvider services) : IKindVisitor<(HostedKind, KindStorage?)>
    {
        public (HostedKind, KindStorage?) Visit<TState, TMessage>(KindRegistration<TState, TMessage> registration)
            where TMessage : notnull =>
            options is not null && new KindStorage(registration.Name, options.StorageName, services) is var storage
                ? (new RecordKind<TState, TMessage>(registration, options, storage, services), storage)
                : (new RuntimeKind<TState, TMessage>(registration.Kind, services), null);
    }
}
