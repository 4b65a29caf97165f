using Ferp.Persistence;

namespace Ferp.Functional;

/// <summary>Backs up durable stores.</summary>
public static class BackupExtensions
{
    /// <summary>
    /// Writes the store's latest stored state to a new SQLite file, which <c>Persist</c> can open, while the store carries
    /// on. The file appears whole or not at all, and is on the disk when the task ends.
    /// </summary>
    /// <param name="store">A store that was added with <c>Persist</c>, on any storage.</param>
    /// <param name="path">The new file. Its folder is made if it is missing.</param>
    /// <param name="cancel">Gives up, if the writing has not begun.</param>
    /// <exception cref="InvalidOperationException">The store is not durable, or has not started.</exception>
    /// <exception cref="StorageException">The file exists, or could not be written.</exception>
    public static Task BackUpAsync<TState>(this Store<TState> store, string path, CancellationToken cancel = default)
    {
        ArgumentNullException.ThrowIfNull(store);
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        var state = DurableStoreOpener<TState>.CommitterOf(store)?.Written ?? throw new InvalidOperationException(
            $"The store '{store.Loop.Options.Name}' has stored nothing to back up. Add it with Persist, and start the host first.");
        return BackupFile.WriteAsync(state, Path.GetFullPath(path), cancel);
    }
}
