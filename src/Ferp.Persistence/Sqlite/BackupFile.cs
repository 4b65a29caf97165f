using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Ferp.Persistence;

/// <summary>Writes a database of its own, which gets its name only once it is whole and on the disk.</summary>
internal static class BackupFile
{
    public static Task WriteAsync(StoredState state, string path, CancellationToken cancel) => WriteAsync(path, async staged =>
    {
        var storage = new SqliteStorage(staged);
        await using (storage.ConfigureAwait(false))
        {
            await storage.TryWriteAsync(state, null, cancel).ConfigureAwait(false);
        }
    });

    public static async Task WriteAsync(string path, Func<string, Task> fill)
    {
        if (Array.Find([path, $"{path}-wal"], Path.Exists) is { } taken)
        {
            throw new StorageException($"'{taken}' exists, and a backup never replaces a file. Give each backup a new name.");
        }

        var staged = Path.Combine($"{path}.{Guid.NewGuid():N}.partial", "state.db");
        var staging = Directory.GetParent(staged)!;
        try
        {
            staging.Create();
            await fill(staged).ConfigureAwait(false);

            // A database that is marked as having no log is refused beside a log that a crash has left.
            using (var connection = SqliteFile.Connect(staged))
            {
                connection.Run($"{SqliteFile.FlushEachCommit} PRAGMA journal_mode = DELETE;");
            }

            using (var written = File.OpenHandle(staged, access: FileAccess.ReadWrite))
            {
                RandomAccess.FlushToDisk(written);
            }

            File.Move(staged, path);
            FlushFolder(staging.Parent!.FullName);
        }
        catch (Exception exception) when (exception is not OperationCanceledException)
        {
            throw new StorageException($"The backup '{path}' could not be written: {exception.Message}", exception);
        }
        finally
        {
            if (Directory.Exists(staging.FullName))
            {
                staging.Delete(recursive: true);
            }
        }
    }

    /// <summary>On Unix a new name lasts only once its folder is flushed, and .NET does not open folders.</summary>
    private static void FlushFolder(string folder)
    {
        if (!OperatingSystem.IsWindows() && Open(Encoding.UTF8.GetBytes($"{folder}\0"), flags: 0) is >= 0 and var descriptor)
        {
            using var handle = new SafeFileHandle(descriptor, ownsHandle: true);
            RandomAccess.FlushToDisk(handle);
        }
    }

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);
}
