using Ferp.Functional;
using Ferp.Functional.DI;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Microsoft.Extensions.DependencyInjection;

/// <summary>Adds apps to a host. Each app's <see cref="Store{TState}"/> and <see cref="IDispatcher{TState}"/> become services.</summary>
public static class FerpServiceCollectionExtensions
{
    /// <summary>Adds an app with one store, which starts before the host's other services and stops after them.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="app">The app.</param>
    /// <param name="key">Makes the store a keyed service, to tell apart apps with the same type of state.</param>
    /// <exception cref="InvalidOperationException">An app with this type of state and this key has been added already.</exception>
    public static FerpBuilder<TState> AddFerp<TState>(this IServiceCollection services, App<TState> app, object? key = null) =>
        services.AddFerp(Always(app), key);

    /// <summary>Adds an app that is made from the host's services, with one store.</summary>
    /// <inheritdoc cref="AddFerp{TState}(IServiceCollection, App{TState}, object?)"/>
    public static FerpBuilder<TState> AddFerp<TState>(this IServiceCollection services, Func<IServiceProvider, App<TState>> app, object? key = null) =>
        services.AddHosted(app, key, StoreLifetime.Host);

    /// <summary>Adds an app with a store for each DI scope, such as a Blazor circuit. It starts when first resolved, and stops with the scope.</summary>
    /// <inheritdoc cref="AddFerp{TState}(IServiceCollection, App{TState}, object?)"/>
    public static FerpBuilder<TState> AddScopedFerp<TState>(this IServiceCollection services, App<TState> app, object? key = null) =>
        services.AddScopedFerp(Always(app), key);

    /// <summary>Adds an app that is made from a scope's services, with a store for each DI scope.</summary>
    /// <inheritdoc cref="AddFerp{TState}(IServiceCollection, App{TState}, object?)"/>
    public static FerpBuilder<TState> AddScopedFerp<TState>(this IServiceCollection services, Func<IServiceProvider, App<TState>> app, object? key = null) =>
        services.AddHosted(app, key, StoreLifetime.Scope);

    /// <summary>Takes up the registration of an app that has been added, as a test does to replace its runners.</summary>
    /// <exception cref="InvalidOperationException">No such app has been added.</exception>
    public static FerpBuilder<TState> ConfigureFerp<TState>(this IServiceCollection services, object? key = null) =>
        new(AppRegistration.Find(services, typeof(TState), key) ?? throw NotAdded<TState>(key));

    /// <summary>An app's runners and sources, with their decorators and scopes, for a store that the host did not make, such as a test's.</summary>
    /// <exception cref="InvalidOperationException">No such app has been added.</exception>
    public static EffectRunners GetFerpRunners<TState>(this IServiceProvider services, object? key = null) =>
        (services.GetServices<AppRegistration>().FirstOrDefault(app => app.State == typeof(TState) && Equals(app.Key, key)) ?? throw NotAdded<TState>(key))
            .NewOptions(services).Runners;

    /// <summary>Adds one health check for all the stores that live as long as the host.</summary>
    /// <param name="checks">The host's health checks.</param>
    /// <param name="name">The name of the check.</param>
    /// <param name="tags">Tags to filter it by.</param>
    public static IHealthChecksBuilder AddFerp(this IHealthChecksBuilder checks, string name = "ferp", IEnumerable<string>? tags = null)
    {
        ArgumentNullException.ThrowIfNull(checks);
        return checks.Add(new HealthCheckRegistration(name, static services => new StoresHealthCheck(services), failureStatus: null, tags));
    }

    /// <summary>
    /// Registers runners and options for stores that something other than the host makes, such as grains.
    /// <see cref="AppRegistration.NewOptions"/> gives the options for each.
    /// </summary>
    internal static FerpBuilder<TState> AddUnhostedFerp<TState>(this IServiceCollection services, object? key = null) =>
        new(AppRegistration.Add(services, typeof(TState), key, StoreLifetime.Unhosted));

    private static FerpBuilder<TState> AddHosted<TState>(
        this IServiceCollection services, Func<IServiceProvider, App<TState>> app, object? key, StoreLifetime lifetime)
    {
        ArgumentNullException.ThrowIfNull(app);
        var registration = AppRegistration.Add(services, typeof(TState), key, lifetime);
        var span = lifetime is StoreLifetime.Host ? ServiceLifetime.Singleton : ServiceLifetime.Scoped;

        // The store opens only once the container holds its owner, so that a runner of the first effect can ask for the store.
        services.Add(new(typeof(HostedStore), registration, (provider, _) => new HostedStore<TState>(registration, app, provider), span));
        Expose(typeof(Store<TState>), provider => ((HostedStore<TState>)HostedStore.Of(registration, provider)).Lend());
        Expose(typeof(IDispatcher<TState>), provider => provider.GetRequiredKeyedService<Store<TState>>(key));
        return new(registration);

        void Expose(Type service, Func<IServiceProvider, object> resolve) =>
            services.Add(key is null ? new(service, resolve, span) : new(service, key, (provider, _) => resolve(provider), span));
    }

    private static InvalidOperationException NotAdded<TState>(object? key) =>
        new($"No app '{AppRegistration.NameOf(typeof(TState), key)}' has been added. Call AddFerp first, with the same type of state and the same key.");

    private static Func<IServiceProvider, App<TState>> Always<TState>(App<TState> app)
    {
        ArgumentNullException.ThrowIfNull(app);
        return _ => app;
    }
}
