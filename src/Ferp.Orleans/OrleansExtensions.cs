using Ferp.Functional.DI;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Orleans.Metadata;
using Orleans.Runtime.Placement;
using Orleans.Serialization;

namespace Ferp.Orleans;

/// <summary>Runs stores as grains, and reaches them.</summary>
public static class OrleansExtensions
{
    /// <summary>
    /// Spreads the keys of the host's kinds over the cluster, and has <see cref="IStores"/> reach them on any silo. They are kept in
    /// PostgreSQL if the host has <c>AddFerpPostgres</c>, and otherwise in grain storage.
    /// </summary>
    /// <param name="silo">The silo.</param>
    /// <param name="configure">For grain storage, sets its name, the reminder's period and the window for ids.</param>
    /// <exception cref="InvalidOperationException">It has been called already.</exception>
    public static ISiloBuilder AddFerpStores(this ISiloBuilder silo, Action<GrainOptions>? configure = null)
    {
        ArgumentNullException.ThrowIfNull(silo);
        var options = OptionsOf(configure);
        if (silo.Services.Any(service => service.ServiceType == typeof(SiloStores)))
        {
            throw new InvalidOperationException("AddFerpStores has been called on this silo already. One call serves every kind.");
        }

        StuckWork.AddTo(silo.Services);
        AddStores(AddGrains(silo.Services))
            .AddSingleton(new SiloStores(options))
            .AddSingleton<SiloCluster>()
            .AddSingleton<IKeyCluster>(static services => services.GetRequiredService<SiloCluster>())
            .AddSingleton<ILifecycleParticipant<ISiloLifecycle>>(static services => services.GetRequiredService<SiloCluster>())
            .AddSingleton<ILifecycleParticipant<ISiloLifecycle>>(static services => services.GetRequiredService<ClusterLink>())
            .AddSingleton(static services => HealthOf("grain storage", services.GetServices<KindRegistration>().Select(kind => kind.Name), services));
        return silo;
    }

    /// <summary>Adds an <see cref="IStores"/> that reaches the keys in a cluster. The client needs their kinds, but not their apps or their storage.</summary>
    public static IClientBuilder AddFerpStores(this IClientBuilder client)
    {
        ArgumentNullException.ThrowIfNull(client);
        AddStores(AddWire(client.Services)).AddSingleton<ILifecycleParticipant<IClusterClientLifecycle>>(static services => services.GetRequiredService<ClusterLink>());
        return client;
    }

    /// <summary>Runs a store for each key of a kind, in grain storage.</summary>
    /// <param name="silo">The silo. It needs grain storage, and reminders too if the app has subscriptions.</param>
    /// <param name="kind">The kind.</param>
    /// <param name="app">Gives the app of a key, each time that the key becomes active.</param>
    /// <param name="configure">Sets the storage, the reminder's period and the window for ids.</param>
    /// <returns>The builder for the app's runners and options. Its key, for <c>ConfigureFerp</c>, is the kind's name.</returns>
    /// <exception cref="InvalidOperationException">A kind with this name has been added already.</exception>
    public static FerpBuilder<TState> AddFerp<TState, TMessage>(
        this ISiloBuilder silo, StoreKind<TState, TMessage> kind, Func<string, App<TState, TMessage>> app, Action<GrainOptions>? configure = null)
        where TMessage : notnull
    {
        ArgumentNullException.ThrowIfNull(silo);
        ArgumentNullException.ThrowIfNull(kind);
        ArgumentNullException.ThrowIfNull(app);
        var options = OptionsOf(configure);
        if (silo.Services.Any(service => !service.IsKeyedService && (service.ImplementationInstance as RecordRegistration)?.Kind.Name == kind.Name))
        {
            throw new InvalidOperationException($"A kind named '{kind.Name}' has been added already. Give each kind its own name.");
        }

        var builder = silo.Services.AddUnhostedFerp<TState>(kind.Name);
        AddGrains(silo.Services)
            .AddSingleton(new RecordRegistration(new KindRegistration<TState, TMessage>(kind.Kind, (_, key) => app(key), builder.Registration), options))
            .AddSingleton(services => HealthOf(builder.Registration.Name, [kind.Name], services));
        return builder;
    }

    /// <summary>The store of one key. Nothing happens until it is used.</summary>
    /// <param name="grains">A silo's grain factory, or a client.</param>
    /// <param name="kind">The kind.</param>
    /// <param name="key">Any text of 1 to 512 characters. Case matters.</param>
    /// <exception cref="ArgumentException">The key is empty or too long.</exception>
    public static StoreRef<TState, TMessage> GetStore<TState, TMessage>(this IGrainFactory grains, StoreKind<TState, TMessage> kind, string key)
        where TMessage : notnull
    {
        ArgumentNullException.ThrowIfNull(grains);
        ArgumentNullException.ThrowIfNull(kind);
        return new(grains, kind, key);
    }

    private static GrainOptions OptionsOf(Action<GrainOptions>? configure)
    {
        var options = new GrainOptions();
        configure?.Invoke(options);
        return string.Join(' ', options.Problems()) is { Length: > 0 } problems ? throw new ArgumentException(problems, nameof(configure)) : options;
    }

    private static HealthPart HealthOf(string name, IEnumerable<string> kinds, IServiceProvider services) =>
        new(name, cancel => services.GetRequiredService<SiloKinds>().CheckHealthAsync(kinds, cancel));

    private static IServiceCollection AddWire(IServiceCollection services) => services.AddSerializer(serializer => serializer.AddAssembly(typeof(StoreGrain).Assembly));

    private static IServiceCollection AddStores(IServiceCollection services) => services
        .AddSingleton<ClusterLink>()
        .Replace(ServiceDescriptor.Singleton<IStores>(static provider => new ClusterStores(provider.GetService<KeyRuntime>(), provider.GetRequiredService<ClusterLink>())))
        .PostConfigure<ExceptionSerializationOptions>(static options =>
        {
            var others = options.SupportedExceptionTypeFilter;
            options.SupportedExceptionTypeFilter = type => others?.Invoke(type) == true || Failure.HasNoDataOfItsOwn(type);
        });

    private static IServiceCollection AddGrains(IServiceCollection services) => services.Any(service => service.ServiceType == typeof(SiloKinds)) ? services : AddWire(services)
        .AddSingleton<SiloKinds>()
        .AddSingleton<SiloReleases>()
        .AddSingleton<KindPlacement>()
        .AddSingleton<IConfigurationValidator>(static provider => provider.GetRequiredService<SiloKinds>())
        .AddSingleton<IGrainPropertiesProvider>(static provider => provider.GetRequiredService<SiloReleases>())
        .AddSingleton<IPlacementStrategyResolver>(static provider => provider.GetRequiredService<KindPlacement>())
        .AddKeyedSingleton<IPlacementDirector>(typeof(KindPlacement.Strategy), static (provider, _) => provider.GetRequiredService<KindPlacement>());
}
