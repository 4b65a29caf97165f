using System.Runtime.CompilerServices;

namespace Ferp.Postgres;

/// <summary>Reads keys on pooled connections.</summary>
internal sealed class PostgresKeyReader : IKeyReader, ISqlReader
{
    public const string OutboxColumns = "row, kind, key, to_kind, to_key, type, version, json, trace, id, tries, error, parked_at, life";

    private const string IsUnloadable = "EXISTS (SELECT FROM @.unloadable u WHERE u.kind = keys.kind AND u.key = keys.key OFFSET 0)";
    private const string Keys = $"SELECT kind, key, version, json, stamp, checksum, keys.tags, deadlines, due, expires, awake, life, changed, {IsUnloadable} FROM";
    private const string Id = "SELECT id, expires, type, version, json, message FROM @.ids WHERE kind = a AND key = b AND id =";

    // A key that was copied from grain storage knows its earlier ids only by their hashes.
    private const string IdsOrTheirCopies = $"""
        SELECT found.*, n - 1 FROM unnest((SELECT $1), (SELECT $2), (SELECT $3), (SELECT $4)) WITH ORDINALITY asked (a, b, c, d, n),
            LATERAL (({Id} c LIMIT 1) UNION ALL ({Id} d LIMIT 1) ORDER BY expires DESC LIMIT 1) found
        """;

    private const string Wakes = "SELECT row, kind, key, due, expires FROM @.keys";

    private readonly Database database;
    private readonly SharedReads<KeyName, KeyRow> keys;
    private readonly SharedReads<(KeyName Name, string Id), IdRow> ids;
    private readonly bool isShared;
    private volatile bool isClosed;
    private volatile StrongBox<bool>? hasCopiedIds;

    public PostgresKeyReader(Database database, bool isShared)
    {
        // The LIMIT keeps each a probe of the index, however few rows the planner believes there are.
        // Each array is behind a SELECT, since a planner that saw how short it is would plan the query anew each time.
        (this.database, this.isShared) = (database, isShared);
        keys = new(names => QueryAsync(
            $"SELECT found.*, n - 1 FROM unnest((SELECT $1), (SELECT $2)) WITH ORDINALITY asked (a, b, n), LATERAL ({Keys} @.keys WHERE kind = a AND key = b LIMIT 1) found",
            static row => (row.GetInt64(14), KeyRow(row)), Array.ConvertAll(names, name => name.Kind), Array.ConvertAll(names, name => name.Key)));
        ids = new(FindIdsAsync);
    }

    public ISqlReader Sql => this;

    public static OutboxRow OutboxRow(NpgsqlDataReader row) => new(row.Name(1), row.Name(3) is { Kind: not "" } to ? to : null, row.Payload(5)!, row.TextOrNull(8))
    {
        Row = row.GetInt64(0),
        Id = row.TextOrNull(9),
        Tries = row.Int(10),
        Error = row.TextOrNull(11),
        ParkedAt = row.NumberOrNull(12) ?? 0,
        Life = row.GetInt64(13),
    };

    public ValueTask<KeyRow?> ReadAsync(KeyName name) => keys.FindAsync(name);

    public ValueTask<IdRow?> FindIdAsync(KeyName name, string id) => ids.FindAsync((name, id));

    public ValueTask<List<KeyRow>> ListAsync(string kind, string? tag, string after) => tag is null
        ? QueryAsync($"{Keys} @.keys WHERE kind = $1 AND key > $2 ORDER BY key LIMIT $3", KeyRow, kind, after, IKeyReader.PageLength)
        : QueryAsync(
            $"{Keys} (SELECT kind, key FROM @.tags WHERE kind = $1 AND tag = $4 AND key > $2 ORDER BY key LIMIT $3) page JOIN @.keys USING (kind, key) ORDER BY key",
            KeyRow, kind, after, IKeyReader.PageLength, tag);

    public ValueTask<long> CountAsync(string kind, string? tag) => tag is null
        ? NumberAsync("SELECT count(*) FROM @.keys WHERE kind = $1", kind)
        : NumberAsync("SELECT count(*) FROM @.tags WHERE kind = $1 AND tag = $2", kind, tag);

    public ValueTask<List<string>> KindsAsync() => QueryAsync("SELECT kind FROM @.keys UNION SELECT kind FROM @.outbox ORDER BY 1", static row => row.Text(0));

    public ValueTask<List<HistoryRow>> HistoryAsync(KeyName name) => QueryAsync(
        "SELECT at, expires, name, source, message_type, message_version, message_json, version, json, trace FROM @.history WHERE kind = $1 AND key = $2 ORDER BY turn",
        static row => new HistoryRow(row.GetInt64(0), row.GetInt64(1), row.Text(2), row.TextOrNull(3), row.Payload(4), row.Int(7), row.Text(8), row.TextOrNull(9)),
        name.Kind, name.Key);

    // A cluster reads this again and again, and would try a key that cannot be loaded each time.
    public ValueTask<List<WakeRow>> DueAsync(long afterDue, long afterRow, int limit) => QueryAsync(
        $"{Wakes} WHERE due IS NOT NULL AND (due, row) > ($1, $2) {(isShared ? $"AND NOT {IsUnloadable}" : "")} ORDER BY due, row LIMIT $3", WakeRow, afterDue, afterRow, limit);

    public ValueTask<List<WakeRow>> AwakeAsync(long afterRow) => QueryAsync($"{Wakes} WHERE awake = 1 AND row > $1 ORDER BY row LIMIT $2", WakeRow, afterRow, IKeyReader.PageLength);

    public async ValueTask<long?> NextDueAsync(string queue) =>
        await QueryAsync("SELECT due FROM @.outbox WHERE queue = $1 AND due IS NOT NULL ORDER BY due LIMIT 1", static row => row.GetInt64(0), queue).ConfigureAwait(false) is [var due] ? due : null;

    public ValueTask<long> CountOwedAsync(KeyName name) => NumberAsync("SELECT count(*) FROM @.outbox WHERE kind = $1 AND key = $2", name.Kind, name.Key);

    public ValueTask<List<OutboxRow>> OutboxAsync(bool onlyParked, long afterRow) =>
        QueryAsync($"SELECT {OutboxColumns} FROM @.outbox WHERE {(onlyParked ? "state = 4 AND " : "")}row > $1 ORDER BY row LIMIT $2", OutboxRow, afterRow, IKeyReader.PageLength);

    public ValueTask<List<UnloadableRow>> UnloadableAsync(KeyName after) => QueryAsync(
        "SELECT kind, key, error, tries, since FROM @.unloadable WHERE (kind, key) > ($1, $2) ORDER BY kind, key LIMIT $3",
        static row => new UnloadableRow(row.Name(0), row.Text(2), row.Int(3), row.GetInt64(4)), after.Kind, after.Key, IKeyReader.PageLength);

    public ValueTask<List<(string Kind, StuckSort Sort, long Count)>> CountStuckAsync() => QueryAsync(
        """
        SELECT CASE to_kind WHEN '' THEN kind ELSE to_kind END, CASE to_kind WHEN '' THEN $1 ELSE $2 END, count(*) FROM @.outbox WHERE state = 4 GROUP BY 1, 2
        UNION ALL SELECT kind, $3, count(*) FROM @.unloadable GROUP BY kind
        """,
        static row => (row.Text(0), (StuckSort)row.Int(1), row.GetInt64(2)), StuckSort.Request, StuckSort.Message, StuckSort.Key);

    public ValueTask<List<string?[]>> SelectAsync(string sql, int columns, params object?[] values) => QueryAsync<string?[]>(
        sql, row => [.. Enumerable.Range(0, columns).Select(column => row.GetValue(column) is long number ? FormattableString.Invariant($"{number}") : row.TextOrNull(column))], values);

    public ValueTask DisposeAsync()
    {
        isClosed = true;
        return default;
    }

    private static KeyRow KeyRow(NpgsqlDataReader row) => new(row.Name(0), row.Int(2), row.Text(3))
    {
        Stamp = row.GetInt64(4),
        Checksum = row.TextOrNull(5),
        Tags = row.TextOrNull(6),
        Deadlines = row.TextOrNull(7),
        Due = row.NumberOrNull(8),
        Expires = row.NumberOrNull(9),
        IsAwake = row.GetInt64(10) == 1,
        Life = row.GetInt64(11),
        Changed = row.GetInt64(12),
        WasUnloadable = row.GetBoolean(13),
    };

    private static WakeRow WakeRow(NpgsqlDataReader row) => new(row.GetInt64(0), row.Name(1), row.NumberOrNull(3) ?? 0, row.NumberOrNull(4));

    private async ValueTask<List<(long Index, IdRow Row)>> FindIdsAsync((KeyName Name, string Id)[] asked)
    {
        // Only a cluster copies keys, so a process that owns them alone need ask only once whether one has.
        var ((kind, key), sign) = RecordIds.SignOfCopies;
        var copies = (hasCopiedIds ??= new(isShared || await NumberAsync("SELECT count(*) FROM @.ids WHERE kind = $1 AND key = $2 AND id = $3", kind, key, sign).ConfigureAwait(false) > 0)).Value;
        return await QueryAsync(
            copies ? IdsOrTheirCopies : $"SELECT found.*, n - 1 FROM unnest((SELECT $1), (SELECT $2), (SELECT $3)) WITH ORDINALITY asked (a, b, c, n), LATERAL ({Id} c LIMIT 1) found",
            static row => (row.GetInt64(6), new IdRow(row.Text(0), row.GetInt64(1), row.Payload(2)) { Message = row.TextOrNull(5) }),
            [
                Array.ConvertAll(asked, each => each.Name.Kind), Array.ConvertAll(asked, each => each.Name.Key), Array.ConvertAll(asked, each => each.Id),
                .. copies ? (object[])[Array.ConvertAll(asked, each => RecordIds.CopiedId(RecordIds.HashOf(each.Id)))] : [],
            ]).ConfigureAwait(false);
    }

    private async ValueTask<long> NumberAsync(string sql, params object?[] values) => (await QueryAsync(sql, static row => row.GetInt64(0), values).ConfigureAwait(false))[0];

    private ValueTask<List<T>> QueryAsync<T>(string sql, Func<NpgsqlDataReader, T> read, params object?[] values) =>
        isClosed ? ValueTask.FromException<List<T>>(KeyRuntime.HasStopped()) : database.QueryAsync(sql, read, values);
}
