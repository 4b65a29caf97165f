using Microsoft.Data.Sqlite;

namespace Ferp.Persistence;

/// <summary>An open database that is known to be a store's or to hold keys, in this format, and held by no other store.</summary>
internal sealed class SqliteFile(FileStream claim, SqliteConnection connection, WriteAheadLog log) : IDisposable
{
    // On macOS, a plain fsync leaves the data in the drive's cache.
    public const string FlushEachCommit = "PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;";

    public const long Format = 1;
    public const long KeysId = 0x4665724B; // "FerK"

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

    public WriteAheadLog Log => log;

    public static SqliteFile Open(string path, bool forKeys = false)
    {
        if (Directory.Exists(path))
        {
            throw new StorageException($"'{path}' is a folder. Name a file, such as '{Path.Combine(path, "state.db")}'.");
        }

        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        var connection = Connect(path);
        FileStream? claim = null;
        try
        {
            // SQLite has followed every link on the way as the system does, except on Windows, where .NET does.
            var real = new FileInfo(connection.DataSource);
            real = real.LinkTarget is null ? real : new(real.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
            var file = new SqliteFile(claim = Claim(path, real.FullName), connection, new(real.FullName));
            file.Prepare(path, real.Length, forKeys);
            return file;
        }
        catch (Exception)
        {
            connection.Dispose();
            claim?.Dispose();
            throw;
        }
    }

    /// <summary>Opens a connection, which reads and locks nothing until its first command.</summary>
    public static SqliteConnection Connect(string path, SqliteOpenMode mode = SqliteOpenMode.ReadWriteCreate, int patienceInSeconds = 5)
    {
        var connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = path, Mode = mode, Pooling = false, DefaultTimeout = patienceInSeconds }.ToString());
        connection.Open();
        return connection;
    }

    public static StorageException Damaged(string path, string how, Exception? cause = null) =>
        new($"'{path}' is damaged, and has been left as it is. {how} Restore a backup, or move the file and any -wal file away to start afresh.", cause);

    public void Dispose()
    {
        connection.Dispose();
        claim.Dispose();
    }

    /// <summary>The system drops this lock when the process dies. It is on a file of its own, so that a backup can read the database.</summary>
    private static FileStream Claim(string path, string real)
    {
        try
        {
            return new($"{real}.lock", FileMode.OpenOrCreate, FileAccess.Read, FileShare.None);
        }
        catch (IOException exception) when (File.Exists($"{real}.lock"))
        {
            throw InUse(path, exception);
        }
    }

    /// <summary>A hard link has a lock file and a log of its own. So whoever holds a database that has no log by this name has it by another.</summary>
    private static void RefuseIfOpenByAnotherName(string path)
    {
        using var probe = Connect(path, patienceInSeconds: 1);
        try
        {
            probe.Run("PRAGMA locking_mode = EXCLUSIVE; SELECT count(*) FROM sqlite_schema;");
        }
        catch (SqliteException exception) when (exception.SqliteErrorCode is SQLitePCL.raw.SQLITE_BUSY)
        {
            throw InUse(path, exception);
        }
    }

    private static StorageException InUse(string path, Exception cause) =>
        new($"'{path}' is in use by another store, in this process or another. Stop that one, or give this one its own file.", cause);

    /// <summary>Nothing is written until the file is known to be ours, or empty.</summary>
    private void Prepare(string path, long length, bool forKeys)
    {
        // SQLite would take the stump of a file for a new database.
        if ((length is > 0 and < SmallestPage ? "It is too short to be a database." : log.FindDamage()) is { } damage)
        {
            throw Damaged(path, damage);
        }

        if (!log.Exists)
        {
            RefuseIfOpenByAnotherName(path);
        }

        var (owner, format) = (connection.Ask("PRAGMA application_id"), connection.Ask("PRAGMA user_version"));
        var isNew = (owner, format, connection.Ask("SELECT count(*) FROM sqlite_schema")) is (0L, 0L, 0L);
        if (owner is KeysId && !forKeys)
        {
            throw new StorageException($"'{path}' holds keys, and has been left as it is. Open it with AddFerpStores, or give this store its own file.");
        }

        if (!isNew && owner is not (ApplicationId or KeysId))
        {
            throw new StorageException($"'{path}' is a database of something else, and has been left as it is. Give the store its own file.");
        }

        if (!isNew && format is not Format)
        {
            throw new StorageException(
                $"'{path}' has format {format}, and this release reads format {Format}. It has been left as it is. Upgrade Ferp.Persistence.");
        }

        // Checking every page of a million keys would hold up the start. A bad page fails the keys that are on it.
        if ((log.FindLoss(connection) ?? (owner is not KeysId && connection.Ask("PRAGMA quick_check(1)") is string found and not "ok" ? $"{found}." : null)) is { } problem)
        {
            throw Damaged(path, problem);
        }

        connection.Run($"PRAGMA journal_mode = WAL; {FlushEachCommit} {(isNew && !forKeys ? Schema : "")}");
    }
}
