using Ferp.Functional.DI;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Ferp.Persistence;

/// <summary>Gives a host a durable store for each key.</summary>
public static class StoresExtensions
{
    /// <summary>Keeps the keys of every kind in one SQLite file, and adds the services <see cref="IStores"/> and <see cref="IStuckWork"/>.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="path">The file, which belongs to this process alone. It and its folder are made if they are missing.</param>
    /// <param name="configure">Sets the limits on keys in memory, and the window for ids.</param>
    /// <exception cref="InvalidOperationException">It has been called already.</exception>
    public static IServiceCollection AddFerpStores(this IServiceCollection services, string path, Action<StoresOptions>? configure = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        var full = Path.GetFullPath(path);
        return services.AddKeyStorage(_ => new SqliteKeys(full), configure);
    }

    /// <summary>Runs a store for each key of a kind, in the storage that <see cref="AddFerpStores"/> gives.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="kind">The kind.</param>
    /// <param name="app">Gives the app of a key, each time that the key is loaded.</param>
    /// <returns>The builder for the app's runners and options. Its key, for <c>ConfigureFerp</c>, is the kind's name.</returns>
    /// <exception cref="InvalidOperationException">A kind with this name has been added already.</exception>
    public static FerpBuilder<TState> AddFerp<TState, TMessage>(this IServiceCollection services, Kind<TState, TMessage> kind, Func<string, App<TState, TMessage>> app)
        where TMessage : notnull
    {
        ArgumentNullException.ThrowIfNull(app);
        return services.AddFerp(kind, (_, key) => app(key));
    }

    /// <summary>Runs a store for each key of a kind, whose app is made from the host's services and the key.</summary>
    /// <inheritdoc cref="AddFerp{TState, TMessage}(IServiceCollection, Kind{TState, TMessage}, Func{string, App{TState, TMessage}})"/>
    public static FerpBuilder<TState> AddFerp<TState, TMessage>(
        this IServiceCollection services, Kind<TState, TMessage> kind, Func<IServiceProvider, string, App<TState, TMessage>> app)
        where TMessage : notnull
    {
        ArgumentNullException.ThrowIfNull(services);
        ArgumentNullException.ThrowIfNull(kind);
        ArgumentNullException.ThrowIfNull(app);
        if (kind.History?.Problem() is { } problem)
        {
            throw new ArgumentException($"In the kind '{kind}', {problem}", nameof(kind));
        }

        if (KindsIn(services).Any(other => other.Name == kind.Name))
        {
            throw new InvalidOperationException($"A kind named '{kind}' has been added already. Give each kind its own name.");
        }

        var builder = services.AddUnhostedFerp<TState>(kind.Name);
        services.AddSingleton<KindRegistration>(new KindRegistration<TState, TMessage>(kind, app, builder.Registration));
        AddRuntime(services);
        return builder;
    }

    /// <summary>
    /// Lets a file that <c>Persist</c> wrote become the file of keys. At the first start, its one state is split into keys of this kind, in
    /// one commit. The old state stays in the file.
    /// </summary>
    /// <param name="builder">A kind.</param>
    /// <param name="split">Gives each key with its state.</param>
    /// <param name="configure">Sets the old state's version, migrations and JSON, as they were given to <c>Persist</c>.</param>
    /// <exception cref="InvalidOperationException">The builder is not a kind's.</exception>
    public static FerpBuilder<TState> ImportFrom<TState, TOld>(
        this FerpBuilder<TState> builder, Func<TOld, IEnumerable<(string Key, TState State)>> split, Action<PersistenceOptions<TOld>>? configure = null)
    {
        ArgumentNullException.ThrowIfNull(builder);
        ArgumentNullException.ThrowIfNull(split);
        if (!KindsIn(builder.Services).Any(kind => kind.App == builder.Registration))
        {
            throw new InvalidOperationException($"The app '{builder.Registration.Name}' is not a kind, so it has no keys to import.");
        }

        var options = new PersistenceOptions<TOld>();
        configure?.Invoke(options);
        var codec = new StateCodec<TOld>(options);
        builder.Services.AddSingleton(new KeyImport<TState>(builder.Registration, old => split(codec.Restore(old.Version, old.Json))));
        return builder;
    }

    internal static IServiceCollection AddKeyStorage(this IServiceCollection services, Func<IServiceProvider, IKeyStorage> storage, Action<StoresOptions>? configure)
    {
        ArgumentNullException.ThrowIfNull(services);
        var options = new StoresOptions();
        configure?.Invoke(options);
        if (string.Join(' ', options.Problems()) is { Length: > 0 } problems)
        {
            throw new ArgumentException(problems, nameof(configure));
        }

        if (services.Any(service => service.ServiceType == typeof(StorageRegistration)))
        {
            throw new InvalidOperationException("The keys have been given a storage already. One holds every kind.");
        }

        AddRuntime(services);
        return services.AddSingleton(new StorageRegistration(storage, options));
    }

    private static IEnumerable<KindRegistration> KindsIn(IServiceCollection services) =>
        services.Where(service => !service.IsKeyedService).Select(service => service.ImplementationInstance).OfType<KindRegistration>();

    private static void AddRuntime(IServiceCollection services)
    {
        if (!services.Any(service => service.ServiceType == typeof(KeyRuntime)))
        {
            StuckWork.AddTo(services);
            services.TryAddSingleton<IStores>(static provider => new Stores(provider.GetRequiredService<KeyRuntime>()));

            // A cluster may keep its keys in a storage of its own, and then there is no runtime.
            services.AddLogging()
                .AddSingleton(static provider => provider.GetService<StorageRegistration>() is null && provider.GetService<IKeyCluster>() is not null ? null! : new KeyRuntime(provider))
                .AddSingleton(static provider => new KeyMetrics(provider.GetRequiredService<KeyRuntime>()))
                .AddSingleton(static provider => provider.GetService<KeyRuntime>()?.AsHostedPart() ?? new(Nothing, Nothing, Nothing))
                .AddSingleton(static provider => new HealthPart("keys", provider.GetService<KeyRuntime>() is { } keys ? keys.CheckHealthAsync : _ => new(HealthCheckResult.Healthy())));
        }

        static Task Nothing(CancellationToken _) => Task.CompletedTask;
    }
}

internal sealed record StorageRegistration(Func<IServiceProvider, IKeyStorage> New, StoresOptions Options);

internal sealed record KeyImport<TState>(AppRegistration App, Func<StoredState, IEnumerable<(string Key, TState State)>> Split);
