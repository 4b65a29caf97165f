using Ferp.Functional.DI;
using Microsoft.Extensions.DependencyInjection;
using Ferp.Persistence;

namespace Microsoft.Extensions.DependencyInjection;

/// <summary>Makes hosted stores durable.</summary>
public static class PersistenceExtensions
{
    /// <summary>Stores each step's state in a SQLite file before anything acts on it, and restores it when the host starts.</summary>
    /// <param name="builder">The app.</param>
    /// <param name="path">The file, which belongs to this store alone. It and its folder are made if they are missing.</param>
    /// <param name="configure">Sets the state's version, its migrations and its JSON.</param>
    /// <exception cref="InvalidOperationException">The app has more than one store.</exception>
    public static FerpBuilder<TState> Persist<TState>(this FerpBuilder<TState> builder, string path, Action<PersistenceOptions<TState>>? configure = null)
    {
        ArgumentNullException.ThrowIfNull(builder);
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        return builder.Registration.Lifetime is StoreLifetime.Scope
            ? throw new InvalidOperationException(
                $"The app '{builder.Registration.Name}' has a store for each scope, and they cannot share the file '{path}'. " +
                "Give Persist a function that makes a storage for each scope.")
            : builder.Persist(_ => new SqliteStorage(path), configure);
    }

    /// <summary>Stores each step's state in a storage of your choice before anything acts on it, and restores it when the store starts.</summary>
    /// <param name="builder">The app.</param>
    /// <param name="storage">Makes the store's storage, which the store disposes when it has stopped.</param>
    /// <param name="configure">Sets the state's version, its migrations and its JSON.</param>
    public static FerpBuilder<TState> Persist<TState>(
        this FerpBuilder<TState> builder, Func<IServiceProvider, IStateStorage> storage, Action<PersistenceOptions<TState>>? configure = null)
    {
        ArgumentNullException.ThrowIfNull(builder);
        ArgumentNullException.ThrowIfNull(storage);
        if (builder.Registration.Lifetime is StoreLifetime.Unhosted)
        {
            throw new InvalidOperationException($"The stores of '{builder.Registration.Name}' are keys, which are durable already. Remove Persist.");
        }

        var options = new PersistenceOptions<TState>();
        configure?.Invoke(options);
        var codec = new StateCodec<TState>(options);
        StuckWork.AddTo(builder.Services);
        return builder.OpenWith(services =>
        {
            // Its metric starts with it.
            services.GetRequiredService<StuckWork>();
            return new DurableStoreOpener<TState>(() => storage(services), codec);
        });
    }
}
