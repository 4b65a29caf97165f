using Ferp.Functional.DI;
using Microsoft.Extensions.DependencyInjection;

namespace Ferp.Postgres;

/// <summary>Keeps keys and durable stores in PostgreSQL. One process owns them: in another, the host's start waits until that one has gone.</summary>
public static class PostgresExtensions
{
    /// <summary>Keeps the keys of every kind in PostgreSQL, in place of <see cref="StoresExtensions.AddFerpStores"/>.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="connectionString">The server and the database.</param>
    /// <param name="configure">Sets the limits on keys in memory, and the window for ids.</param>
    public static IServiceCollection AddFerpPostgres(this IServiceCollection services, string connectionString, Action<StoresOptions>? configure = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(connectionString);
        return services.AddFerpPostgres(new PostgresOptions { ConnectionString = connectionString }, configure);
    }

    /// <summary>Keeps the keys of every kind in a schema of your choice, or on the host's <see cref="NpgsqlDataSource"/>.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="postgres">Where to keep them.</param>
    /// <param name="configure">Sets the limits on keys in memory, and the window for ids.</param>
    public static IServiceCollection AddFerpPostgres(this IServiceCollection services, PostgresOptions postgres, Action<StoresOptions>? configure = null)
    {
        ArgumentNullException.ThrowIfNull(postgres);
        postgres.CheckedSchema();
        return services.AddKeyStorage(provider => new PostgresKeys(new(postgres, provider)), configure);
    }

    /// <summary>Makes a single store durable in PostgreSQL, in place of <c>Persist</c>.</summary>
    /// <param name="builder">The app.</param>
    /// <param name="name">Up to 64 ASCII letters, digits, dots, dashes and underscores. The state is stored under it, so it must never change.</param>
    /// <param name="postgres">Where to keep it.</param>
    /// <param name="configure">Sets the state's version, its migrations and its JSON.</param>
    /// <exception cref="InvalidOperationException">The app has more than one store.</exception>
    public static FerpBuilder<TState> PersistToPostgres<TState>(
        this FerpBuilder<TState> builder, string name, PostgresOptions postgres, Action<PersistenceOptions<TState>>? configure = null)
    {
        ArgumentNullException.ThrowIfNull(builder);
        ArgumentNullException.ThrowIfNull(postgres);
        var claim = new StoredName(TextLimits.Name(name, "A store"), postgres.CheckedSchema(), postgres.ConnectionString);
        if (builder.Registration.Lifetime is StoreLifetime.Scope || builder.Services.Any(service => !service.IsKeyedService && claim.Equals(service.ImplementationInstance)))
        {
            // The second would wait, as a standby, for a store of its own host.
            throw new InvalidOperationException($"More than one store would be kept as '{name}' in {postgres}. Give each app its own name, and use keys for many stores of one app.");
        }

        builder.Services.AddSingleton(claim);
        return builder.Persist(provider => new PostgresState(new(postgres, provider), name), configure);
    }

    private sealed record StoredName(string Name, string Schema, string? ConnectionString);
}
