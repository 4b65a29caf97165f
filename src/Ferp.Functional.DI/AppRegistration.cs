using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Options;

namespace Ferp.Functional.DI;

internal enum StoreLifetime
{
    Host,
    Scope,

    /// <summary>Something other than the host makes and stops the stores.</summary>
    Unhosted,
}

/// <summary>One app in a service collection. It is also the service key of everything that belongs to that app alone.</summary>
internal sealed record AppRegistration(IServiceCollection Services, Type State, object? Key, StoreLifetime Lifetime)
{
    /// <summary>The default name of its stores, and its path under the configuration section.</summary>
    public string Name => NameOf(State, Key);

    /// <summary>The name of its options, which tells apart types of the same name.</summary>
    public string OptionsName => Key is null ? State.ToString() : $"{State}:{Key}";

    public static string NameOf(Type state, object? key) => key is null ? Names.Of(state) : $"{Names.Of(state)}:{key}";

    public static AppRegistration? Find(IServiceCollection services, Type state, object? key)
    {
        ArgumentNullException.ThrowIfNull(services);
        return services.Select(service => service.ImplementationInstance).OfType<AppRegistration>()
            .FirstOrDefault(app => app.State == state && Equals(app.Key, key));
    }

    public static AppRegistration Add(IServiceCollection services, Type state, object? key, StoreLifetime lifetime)
    {
        if (Find(services, state, key) is { } earlier)
        {
            throw new InvalidOperationException(
                $"The app '{earlier.Name}' has been added already. Give each app with this type of state its own key, " +
                "or call ConfigureFerp to change the one that is there.");
        }

        AddShared(services);
        var app = new AppRegistration(services, state, key, lifetime);
        services.AddSingleton(app);
        services.AddKeyedSingleton(app, (provider, _) => new StoreSetup(app, provider));
        services.AddSingleton<IValidateOptions<StoreOptions>>(new StoreOptionsValidator(app));
        services.AddOptions<StoreOptions>(app.OptionsName)
            .Configure<IServiceProvider>((options, provider) => StoreConfiguration.ApplyDefaults(options, app, provider))
            .ValidateOnStart();
        return app;
    }

    /// <summary>Options for one store, with the host's runners, clock, logger and watchers. The caller may change them.</summary>
    public StoreOptions NewOptions(IServiceProvider services) => services.GetRequiredKeyedService<StoreSetup>(this).Options.Copy();

    private static void AddShared(IServiceCollection services)
    {
        if (services.Any(service => service.ServiceType == typeof(StoreLifecycle)))
        {
            return;
        }

        services.AddLogging();
        services.AddSingleton(static provider => new StoreLifecycle(provider));
        services.TryAddScoped(static _ => new RunScope());

        // Hosted services start in the order of this list, and stop in reverse.
        services.Insert(0, StoreLifecycle.HostedService);
        services.AddOptions<HostStart>().Configure<StoreLifecycle>(static (_, lifecycle) => lifecycle.OpenEarlyIfOvertaken()).ValidateOnStart();
    }

    /// <summary>Options with nothing in them, which the host makes as it begins to start.</summary>
    private sealed class HostStart;
}
