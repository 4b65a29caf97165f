using Microsoft.Data.Sqlite;

namespace Ferp.Persistence;

/// <summary>An open database that is known to be a store's, of this format, and held by no other store.</summary>
internal sealed class SqliteFile(FileStream claim, SqliteConnection connection) : IDisposable
{
    private const long Format = 1;
    private const long ApplicationId = 0x46657270; // "Ferp"
    private const int SmallestPage = 512;

    private static readonly string Schema = $"""
        BEGIN;
        PRAGMA application_id = {ApplicationId};
        PRAGMA user_version = {Format};
        CREATE TABLE state (id INTEGER PRIMARY KEY CHECK (id = 1), stamp TEXT NOT NULL, version INTEGER NOT NULL, json TEXT NOT NULL, checksum TEXT);
        COMMIT;
        """;

    public SqliteConnection Connection => connection;

    public static SqliteFile Open(string path)
    {
        if (Directory.Exists(path))
        {
            throw new StorageException($"'{path}' is a folder. Name a file, such as '{Path.Combine(path, "state.db")}'.");
        }

        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        var settings = new SqliteConnectionStringBuilder { DataSource = path, Pooling = false, DefaultTimeout = 5 };
        var file = new SqliteFile(Claim(path), new(settings.ToString()));
        try
        {
            file.Prepare(path);
            return file;
        }
        catch (Exception)
        {
            file.Dispose();
            throw;
        }
    }

    public static StorageException Damaged(string path, string how, Exception? cause = null) =>
        new($"'{path}' is damaged, and has been left as it is. {how} Restore a backup, or move the file away to start afresh.", cause);

    public void Dispose()
    {
        connection.Dispose();
        claim.Dispose();
    }

    /// <summary>The system drops this lock when the process dies. It is on a file of its own, so that a backup can read the database.</summary>
    private static FileStream Claim(string path)
    {
        var real = new FileInfo(path) is { LinkTarget: not null } link ? link.ResolveLinkTarget(returnFinalTarget: true)!.FullName : path;
        try
        {
            return new($"{real}.lock", FileMode.OpenOrCreate, FileAccess.Read, FileShare.None);
        }
        catch (IOException exception) when (File.Exists($"{real}.lock"))
        {
            throw new StorageException($"'{path}' is in use by another store, in this process or another. Stop that one, or give this one its own file.", exception);
        }
    }

    /// <summary>Nothing is written until the file is known to be ours, or empty.</summary>
    private void Prepare(string path)
    {
        // SQLite would take the stump of a file for a new database.
        if (new FileInfo(path) is { Exists: true, LinkTarget: null, Length: > 0 and < SmallestPage })
        {
            throw Damaged(path, "It is too short to be a database.");
        }

        connection.Open();
        var (owner, format) = (Ask("PRAGMA application_id"), Ask("PRAGMA user_version"));
        var isNew = (owner, format, Ask("SELECT count(*) FROM sqlite_schema")) is (0L, 0L, 0L);
        if (!isNew && owner is not ApplicationId)
        {
            throw new StorageException($"'{path}' is a database of something else, and has been left as it is. Give the store its own file.");
        }

        if (!isNew && format is not Format)
        {
            throw new StorageException(
                $"'{path}' has format {format}, and this release reads format {Format}. It has been left as it is. Upgrade Ferp.Persistence.");
        }

        if (Ask("PRAGMA quick_check(1)") is string problem and not "ok")
        {
            throw Damaged(path, $"{problem}.");
        }

        Ask("PRAGMA journal_mode = WAL");
        Ask("PRAGMA synchronous = FULL");

        // On macOS, a plain fsync leaves the data in the drive's cache.
        Ask("PRAGMA fullfsync = ON");
        if (isNew)
        {
            using var create = new SqliteCommand(Schema, connection);
            create.ExecuteNonQuery();
        }
    }

    private object? Ask(string sql)
    {
        using var command = new SqliteCommand(sql, connection);
        return command.ExecuteScalar();
    }
}
