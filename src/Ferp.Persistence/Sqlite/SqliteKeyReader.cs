using System.Collections.Concurrent;
using Microsoft.Data.Sqlite;

namespace Ferp.Persistence;

/// <summary>Reads a file of keys, beside its writer, with a connection for each thread that is reading. It runs on its caller's thread.</summary>
internal sealed class SqliteKeyReader(string path) : IKeyReader, ISqlReader
{
    public const string Outbox = "SELECT row, kind, key, to_kind, to_key, type, version, json, trace, id, tries, error, parked_at, life FROM outbox";

    private const string Keys = """
        SELECT kind, key, version, json, stamp, checksum, keys.tags, deadlines, due, expires, awake, life, changed,
            EXISTS (SELECT 1 FROM unloadable u WHERE u.kind = keys.kind AND u.key = keys.key) FROM
        """;

    private const string Wakes = "SELECT row, kind, key, due, expires FROM keys";

    private readonly ConcurrentStack<Statements> idle = [];
    private volatile bool isClosed;

    public ISqlReader Sql => this;

    public static OutboxRow OutboxRow(Statements.Columns row) => new(row.Name(1), row.Name(3) is { Kind: not "" } to ? to : null, row.Payload(5)!, row.TextOrNull(8))
    {
        Row = row.Number(0),
        Id = row.TextOrNull(9),
        Tries = row.Int(10),
        Error = row.TextOrNull(11),
        ParkedAt = row.Number(12),
        Life = row.Number(13),
    };

    public ValueTask<KeyRow?> ReadAsync(KeyName name) => new(Query($"{Keys} keys WHERE kind = ?1 AND key = ?2", KeyRow, name.Kind, name.Key).FirstOrDefault());

    public ValueTask<IdRow?> FindIdAsync(KeyName name, string id) => new(Query(
        "SELECT id, expires, type, version, json, message FROM ids WHERE kind = ?1 AND key = ?2 AND id = ?3",
        static row => new IdRow(row.Text(0), row.Number(1), row.Payload(2)) { Message = row.TextOrNull(5) }, name.Kind, name.Key, id).FirstOrDefault());

    public ValueTask<List<KeyRow>> ListAsync(string kind, string? tag, string after) => new(tag is null
        ? Query($"{Keys} keys WHERE kind = ?1 AND key > ?2 ORDER BY key LIMIT ?3", KeyRow, kind, after, IKeyReader.PageLength)
        : Query(
            $"{Keys} tags INDEXED BY tags_by_tag CROSS JOIN keys USING (kind, key) WHERE kind = ?1 AND tag = ?4 AND tags.key > ?2 ORDER BY tags.key LIMIT ?3",
            KeyRow, kind, after, IKeyReader.PageLength, tag));

    public ValueTask<long> CountAsync(string kind, string? tag) => new(tag is null
        ? Count("SELECT count(*) FROM keys WHERE kind = ?1", kind)
        : Count("SELECT count(*) FROM tags WHERE kind = ?1 AND tag = ?2", kind, tag));

    public ValueTask<List<string>> KindsAsync() => new(Query("SELECT DISTINCT kind FROM keys UNION SELECT DISTINCT kind FROM outbox", static row => row.Text(0)));

    public ValueTask<List<HistoryRow>> HistoryAsync(KeyName name) => new(Query(
        "SELECT at, expires, name, source, message_type, message_version, message_json, version, json, trace FROM history WHERE kind = ?1 AND key = ?2 ORDER BY turn",
        static row => new HistoryRow(row.Number(0), row.Number(1), row.Text(2), row.TextOrNull(3), row.Payload(4), row.Int(7), row.Text(8), row.TextOrNull(9)),
        name.Kind, name.Key));

    // As one comparison of pairs, SQLite would seek by the time alone, and pass over every earlier key with the same time.
    public ValueTask<List<WakeRow>> DueAsync(long afterDue, long afterRow, int limit) => new(
        Query($"{Wakes} WHERE due = ?1 AND row > ?2 ORDER BY row LIMIT ?3", WakeRow, afterDue, afterRow, limit) is [_, ..] same
            ? same
            : Query($"{Wakes} WHERE due > ?1 ORDER BY due, row LIMIT ?2", WakeRow, afterDue, limit));

    public ValueTask<List<WakeRow>> AwakeAsync(long afterRow) => new(Query($"{Wakes} WHERE awake = 1 AND row > ?1 ORDER BY row LIMIT ?2", WakeRow, afterRow, IKeyReader.PageLength));

    public ValueTask<long?> NextDueAsync(string queue) => new(Query("SELECT min(due) FROM outbox WHERE queue = ?1 AND due IS NOT NULL", static row => row.NumberOrNull(0), queue)[0]);

    public ValueTask<long> CountOwedAsync(KeyName name) => new(Count("SELECT count(*) FROM outbox WHERE kind = ?1 AND key = ?2", name.Kind, name.Key));

    public ValueTask<List<OutboxRow>> OutboxAsync(bool onlyParked, long afterRow) => new(Query(
        onlyParked ? $"{Outbox} WHERE state = 4 AND row > ?1 ORDER BY row LIMIT ?2" : $"{Outbox} WHERE row > ?1 ORDER BY row LIMIT ?2", OutboxRow, afterRow, IKeyReader.PageLength));

    public ValueTask<List<UnloadableRow>> UnloadableAsync(KeyName after) => new(Query(
        "SELECT kind, key, error, tries, since FROM unloadable WHERE (kind, key) > (?1, ?2) ORDER BY kind, key LIMIT ?3",
        static row => new UnloadableRow(row.Name(0), row.Text(2), row.Int(3), row.Number(4)), after.Kind, after.Key, IKeyReader.PageLength));

    public ValueTask<List<(string Kind, StuckSort Sort, long Count)>> CountStuckAsync() => new(Query(
        """
        SELECT iif(to_kind = '', kind, to_kind), iif(to_kind = '', ?1, ?2), count(*) FROM outbox WHERE state = 4 GROUP BY 1, 2
        UNION ALL SELECT kind, ?3, count(*) FROM unloadable GROUP BY kind
        """,
        static row => (row.Text(0), (StuckSort)row.Int(1), row.Number(2)), StuckSort.Request, StuckSort.Message, StuckSort.Key));

    public ValueTask<List<string?[]>> SelectAsync(string sql, int columns, params object?[] values) =>
        new(Query<string?[]>(sql.Replace("@.", "", StringComparison.Ordinal).Replace('$', '?'), row => [.. Enumerable.Range(0, columns).Select(row.TextOrNull)], values));

    public ValueTask DisposeAsync()
    {
        isClosed = true;
        CloseIdle();
        return default;
    }

    private static KeyRow KeyRow(Statements.Columns row) => new(row.Name(0), row.Int(2), row.Text(3))
    {
        Stamp = row.Number(4),
        Checksum = row.TextOrNull(5),
        Tags = row.TextOrNull(6),
        Deadlines = row.TextOrNull(7),
        Due = row.NumberOrNull(8),
        Expires = row.NumberOrNull(9),
        IsAwake = row.Number(10) == 1,
        Life = row.Number(11),
        Changed = row.Number(12),
        WasUnloadable = row.Number(13) == 1,
    };

    private static WakeRow WakeRow(Statements.Columns row) => new(row.Number(0), row.Name(1), row.Number(3), row.NumberOrNull(4));

    private long Count(string sql, params ReadOnlySpan<object?> values) => Query(sql, static row => row.Number(0), values)[0];

    private List<T> Query<T>(string sql, Func<Statements.Columns, T> read, params ReadOnlySpan<object?> values)
    {
        Statements? connection = null;
        try
        {
            connection = isClosed ? throw new StorageException($"'{path}' has been closed, because the host has stopped.") : idle.TryPop(out var kept) ? kept : Connect();
            return connection.Query(sql, read, values);
        }
        catch (SqliteException exception)
        {
            throw new StorageException($"Keys cannot be read from '{path}': {exception.Message}", exception);
        }
        finally
        {
            if (connection is not null)
            {
                idle.Push(connection);
            }

            if (isClosed)
            {
                CloseIdle();
            }
        }
    }

    private Statements Connect()
    {
        var connection = new Statements(SqliteFile.Connect(path, SqliteOpenMode.ReadOnly));
        try
        {
            return (connection.Number("PRAGMA application_id"), connection.Number("PRAGMA user_version")) is (SqliteFile.KeysId, SqliteFile.Format)
                ? connection
                : throw new StorageException($"'{path}' is not a file of keys in format {SqliteFile.Format}. A single store's file becomes one when a host that imports it starts.");
        }
        catch (Exception)
        {
            connection.Dispose();
            throw;
        }
    }

    private void CloseIdle()
    {
        while (idle.TryPop(out var connection))
        {
            connection.Dispose();
        }
    }
}
