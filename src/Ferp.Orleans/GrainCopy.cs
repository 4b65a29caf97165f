using Orleans.Providers;

namespace Ferp.Orleans;

/// <summary>Moves keys from grain storage to SQL.</summary>
public static class GrainCopy
{
    /// <summary>
    /// Copies keys, with their ids, replies, deadlines and outbox, checks each copy and wakes it. Call it in a silo that has started, has both
    /// storages, and takes no calls yet. Grain storage is left as it is, and a key that has been copied is skipped, so it can be called again.
    /// </summary>
    /// <param name="stores">The silo's stores.</param>
    /// <param name="kind">A kind that the silo keeps in SQL, with the name that it had in grain storage.</param>
    /// <param name="keys">Their names, since grain storage cannot list them.</param>
    /// <param name="storageName">The name of the grain storage.</param>
    /// <param name="cancel">Stops between two keys.</param>
    /// <returns>The names that grain storage has no record of.</returns>
    /// <exception cref="StorageException">A key cannot be read or written, or has been used in SQL already. Others may have been copied.</exception>
    public static async Task<IReadOnlyList<string>> CopyFromGrainStorageAsync<TState, TMessage>(
        this IStores stores, Kind<TState, TMessage> kind, IEnumerable<string> keys, string storageName = ProviderConstants.DEFAULT_STORAGE_PROVIDER_NAME, CancellationToken cancel = default)
        where TMessage : notnull
    {
        ArgumentNullException.ThrowIfNull(stores);
        ArgumentNullException.ThrowIfNull(kind);
        ArgumentNullException.ThrowIfNull(keys);
        var hosted = (stores as ClusterStores)?.Own?.FindKind(kind.Name) as HostedKeys<TState, TMessage> ?? throw new InvalidOperationException(
            $"The keys of '{kind}' can be copied only in a silo that has AddFerpStores, AddFerpPostgres and that kind.");
        var storage = new KindStorage(kind.Name, storageName, hosted.Runtime.Services) is { Exists: true } found ? found : throw new InvalidOperationException(
            $"The silo has no grain storage named '{storageName}' to copy from. Keep it until the copy is done.");
        await hosted.BeginAdoptingAsync().ConfigureAwait(false);
        var missing = new System.Collections.Concurrent.ConcurrentBag<string>();
        await Parallel.ForEachAsync(keys.Distinct(), new ParallelOptions { MaxDegreeOfParallelism = 64, CancellationToken = cancel }, async (key, token) =>
        {
            var record = new KeyStorage(storage, GrainId.Create(StoreGrain.TypeName, Address.Of(kind.Name, key)));
            try
            {
                if (await record.ReadAsync(token).ConfigureAwait(false) is { } stored)
                {
                    await hosted.AdoptAsync(key, stored).ConfigureAwait(false);
                }
                else
                {
                    missing.Add(key);
                }
            }
            catch (Exception failure) when (!token.IsCancellationRequested)
            {
                throw new StorageException($"The key {new KeyName(kind.Name, key)} was not copied from {storage}. {failure.Message}", failure);
            }
        }).ConfigureAwait(false);
        return [.. missing.Order(StringComparer.Ordinal)];
    }
}
