using System.Security.Cryptography;
using System.Text;
using Microsoft.Data.Sqlite;

namespace Ferp.Persistence;

/// <summary>Holds one store's state in a SQLite file, with a write-ahead log and a flush to disk for each commit.</summary>
public sealed class SqliteStorage : IStateStorage
{
    private const string Insert = "INSERT INTO state VALUES (1, $stamp, $version, $json, $checksum) ON CONFLICT DO NOTHING";
    private const string Update = "UPDATE state SET stamp = $stamp, version = $version, json = $json, checksum = $checksum WHERE id = 1 AND stamp = $expected";

    private readonly string path;
    private readonly Lock gate = new();
    private SqliteFile? file;
    private SqliteCommand? update;
    private bool disposed;

    /// <summary>A storage in a file. It is opened, and locked against other stores, on first use.</summary>
    /// <param name="path">The file. It and its folder are made if they are missing.</param>
    public SqliteStorage(string path)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        this.path = Path.GetFullPath(path);
    }

    /// <inheritdoc/>
    public ValueTask<StoredState?> ReadAsync(CancellationToken cancel) => UseAsync(Read, cancel);

    /// <inheritdoc/>
    public ValueTask<bool> TryWriteAsync(StoredState state, string? expectedStamp, CancellationToken cancel)
    {
        ArgumentNullException.ThrowIfNull(state);
        return UseAsync(connection => Write(connection, state, expectedStamp), cancel);
    }

    /// <summary>Closes the file, and lets another store have it.</summary>
    public ValueTask DisposeAsync()
    {
        lock (gate)
        {
            disposed = true;
            update?.Dispose();
            file?.Dispose();
            (update, file) = (null, null);
        }

        return default;
    }

    /// <summary>The file's full path.</summary>
    public override string ToString() => path;

    private static string ChecksumOf(StoredState state) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes($"{state.Version}:{state.Json}")), 0, 8);

    /// <summary>SQLite blocks, so it runs on the thread pool. Steps queue up meanwhile, and share the next commit.</summary>
    private ValueTask<T> UseAsync<T>(Func<SqliteConnection, T> use, CancellationToken cancel) => new(Task.Run(
        () =>
        {
            lock (gate)
            {
                ObjectDisposedException.ThrowIf(disposed, this);
                try
                {
                    return use((file ??= SqliteFile.Open(path)).Connection);
                }
                catch (SqliteException exception) when (exception.SqliteErrorCode is SQLitePCL.raw.SQLITE_CORRUPT or SQLitePCL.raw.SQLITE_NOTADB)
                {
                    throw SqliteFile.Damaged(path, exception.Message, exception);
                }
            }
        },
        cancel));

    private StoredState? Read(SqliteConnection connection)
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

    private bool Write(SqliteConnection connection, StoredState state, string? expected)
    {
        using var insert = expected is null ? new SqliteCommand(Insert, connection) : null;
        var command = insert ?? (update ??= new(Update, connection));
        command.Parameters.Clear();
        command.Parameters.AddWithValue("$stamp", state.Stamp);
        command.Parameters.AddWithValue("$version", state.Version);
        command.Parameters.AddWithValue("$json", state.Json);
        command.Parameters.AddWithValue("$checksum", ChecksumOf(state));
        command.Parameters.AddWithValue("$expected", expected);
        return command.ExecuteNonQuery() == 1;
    }
}
