using Ferp.Functional.DI;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Serialization;

namespace Ferp.Orleans;

/// <summary>Runs stores as grains, and reaches them.</summary>
public static class OrleansExtensions
{
    /// <summary>Runs a store for each key of a kind. Every silo of the cluster must add the kind.</summary>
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
        var options = new GrainOptions();
        configure?.Invoke(options);
        if (string.Join(' ', options.Problems()) is { Length: > 0 } problems)
        {
            throw new ArgumentException(problems, nameof(configure));
        }

        if (silo.Services.Any(service => service.ServiceType == typeof(HostedKind) && Equals(service.ServiceKey, kind.Name)))
        {
            throw new InvalidOperationException($"A kind named '{kind.Name}' has been added already. Give each kind its own name.");
        }

        var builder = silo.Services.AddUnhostedFerp<TState>(kind.Name);
        silo.Services
            .AddSerializer(serializer => serializer.AddAssembly(typeof(StoreGrain).Assembly))
            .AddKeyedSingleton<HostedKind>(kind.Name, (services, _) => new HostedKind<TState, TMessage>(kind, app, options, builder.Registration, services))
            .AddSingleton<IConfigurationValidator>(Hosted)
            .AddSingleton(services => new HealthPart(builder.Registration.Name, Hosted(services).Storage.CheckHealthAsync));
        return builder;

        HostedKind Hosted(IServiceProvider services) => services.GetRequiredKeyedService<HostedKind>(kind.Name);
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
}
