using Microsoft.Data.Sqlite;

namespace Ferp.Persistence;

/// <summary>Holds one store's state in a SQLite file, with a write-ahead log and a flush to disk for each commit.</summary>
public sealed class SqliteStorage : IStateStorage
{
    private const string Insert = "INSERT INTO state VALUES (1, $stamp, $version, $json, $checksum) ON CONFLICT DO NOTHING";
    private const string Update = "UPDATE state SET stamp = $stamp, version = $version, json = $json, checksum = $checksum WHERE id = 1 AND stamp = $expected";

    private const string KeepCopy = """
        CREATE TABLE IF NOT EXISTS replaced (version INTEGER PRIMARY KEY, stamp TEXT NOT NULL, json TEXT NOT NULL, checksum TEXT);
        REPLACE INTO replaced VALUES ($version, $stamp, $json, $checksum);
        """;

    private readonly string path;
    private readonly Lock gate = new();
    private SqliteFile? file;
    private bool disposed;

    /// <summary>A storage in a file. It is opened, and locked against other stores, on first use.</summary>
    /// <param name="path">The file. It and its folder are made if they are missing.</param>
    public SqliteStorage(string path)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        this.path = Path.GetFullPath(path);
    }

    /// <inheritdoc/>
    public ValueTask<StoredState?> ReadAsync(CancellationToken cancel) => UseAsync(file => Read(file.Connection, path), cancel);

    /// <inheritdoc/>
    public ValueTask<bool> TryWriteAsync(StoredState state, string? expectedStamp, CancellationToken cancel)
    {
        ArgumentNullException.ThrowIfNull(state);
        return UseAsync(file => Write(file, state, expectedStamp), cancel);
    }

    /// <summary>Closes the file, and lets another store have it.</summary>
    public ValueTask DisposeAsync()
    {
        lock (gate)
        {
            disposed = true;
            file?.Dispose();
            file = null;
        }

        return default;
    }

    /// <summary>The file's full path.</summary>
    public override string ToString() => path;

    private static string ChecksumOf(StoredState state) => KeyRow.ChecksumOf(state.Version, state.Json);

    /// <summary>SQLite blocks, so it runs on the thread pool. Steps queue up meanwhile, and share the next commit.</summary>
    private ValueTask<T> UseAsync<T>(Func<SqliteFile, T> use, CancellationToken cancel) => new(Task.Run(
        () =>
        {
            lock (gate)
            {
                ObjectDisposedException.ThrowIf(disposed, this);
                try
                {
                    return use(file ??= SqliteFile.Open(path));
                }
                catch (SqliteException exception) when (exception.SqliteErrorCode is SQLitePCL.raw.SQLITE_CORRUPT or SQLitePCL.raw.SQLITE_NOTADB)
                {
                    throw SqliteFile.Damaged(path, exception.Message, exception);
                }
            }
        },
        cancel));

    internal static StoredState? Read(SqliteConnection connection, string path)
    {
        using var command = new SqliteCommand("SELECT stamp, version, json, checksum FROM state", connection);
        using var row = command.ExecuteReader();
        if (!row.Read())
        {
            return null;
        }

        var state = new StoredState(row.GetString(0), row.GetInt32(1), row.GetString(2));
        return row.IsDBNull(3) || row.GetString(3) == ChecksumOf(state)
            ? state
            : throw SqliteFile.Damaged(path, "The state does not match its checksum. If you edited it, set the checksum to NULL.");
    }

    private static bool Write(SqliteFile file, StoredState state, string? expected)
    {
        using (var both = state.Replaced is null ? null : file.Connection.BeginTransaction())
        {
            if (Execute(expected is null ? Insert : Update, state, both) != 1)
            {
                return false;
            }

            if (state.Replaced is { } replaced)
            {
                Execute(KeepCopy, replaced, both);
                both!.Commit();
            }
        }

        file.Log.Mark(file.Connection);
        return true;

        int Execute(string sql, StoredState row, SqliteTransaction? transaction)
        {
            using var command = new SqliteCommand(sql, file.Connection, transaction);
            command.Parameters.AddWithValue("$stamp", row.Stamp);
            command.Parameters.AddWithValue("$version", row.Version);
            command.Parameters.AddWithValue("$json", row.Json);
            command.Parameters.AddWithValue("$checksum", ChecksumOf(row));
            command.Parameters.AddWithValue("$expected", expected);
            return command.ExecuteNonQuery();
        }
    }
}
