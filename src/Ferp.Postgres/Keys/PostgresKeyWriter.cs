namespace Ferp.Postgres;

/// <summary>The SQL of each change, gathered into one commit. No statement needs the answer of an earlier one.</summary>
internal sealed class PostgresKeyWriter(Database database, NpgsqlConnection connection, long stamp) : IDisposable
{
    private const string OfKey = "kind = $1 AND key = $2";

    // A lane of messages has room for one that is not behind. A lane of requests counts only those on their first try or running.
    private const string Room = "greatest(0, $2 - (SELECT count(*) FROM (SELECT FROM @.outbox WHERE lane = $1 AND state BETWEEN 1 AND $3 LIMIT $2) taken))";

    private readonly NpgsqlBatch batch = new(connection);
    private readonly List<Change?> origins = [];
    private readonly List<Action> results = [];
    private readonly List<OutboxClaim> claims = [];
    private Change? current;

    public void Add(Change change)
    {
        switch (current = change)
        {
            case KeyWrite write:
                Write(write);
                break;
            case KeyDelete delete:
                Delete(delete);
                break;
            case OutboxClaim claim:
                Claim(claim);
                break;
            case OutboxMove move:
                Move(move);
                break;
            case OutboxRecovery recovery:
                // The same spread as OutboxRecovery.DueOf. A lane that is left with only followers gets a head.
                Run(
                    """
                    UPDATE @.outbox SET state = least(tries, 1),
                        due = CASE WHEN tries = 0 THEN NULL WHEN tries < 4 THEN $1 ELSE $1 + floor(random() * least(tries * 5000, 60000))::bigint END
                    WHERE state = 2
                    """,
                    recovery.Now);
                Run("UPDATE @.outbox SET state = 1, due = $1 WHERE row = ANY (ARRAY(SELECT min(row) FROM @.outbox GROUP BY lane HAVING max(state) = 0))", recovery.Now);
                break;
            case LoadResult { Name: var (kind, key), Error: null }:
                Run($"DELETE FROM @.unloadable WHERE {OfKey}", kind, key);
                break;
            case LoadResult { Name: var (kind, key) } failure:
                Run("INSERT INTO @.unloadable VALUES ($1, $2, $3, 1, $4) ON CONFLICT (kind, key) DO UPDATE SET error = $3, tries = unloadable.tries + 1", kind, key, failure.Error, failure.Now);
                break;
            case Sweep sweep:
                var ids = Run("DELETE FROM @.ids WHERE ctid = ANY (ARRAY(SELECT ctid FROM @.ids WHERE expires <= $1 LIMIT $2))", sweep.Now, Sweep.Limit);
                var turns = Run("DELETE FROM @.history WHERE ctid = ANY (ARRAY(SELECT ctid FROM @.history WHERE expires <= $1 LIMIT $2))", sweep.Now, Sweep.Limit);
                results.Add(() => sweep.HasMore = Math.Max(ids.RecordsAffected, turns.RecordsAffected) == Sweep.Limit);
                break;
        }
    }

    public void Execute()
    {
        current = null;
        Run("UPDATE @.owners SET stamp = $2 WHERE name = $1", PostgresKeys.Owner, stamp);
        batch.Prepare();
        using (var reader = batch.ExecuteReader())
        {
            var next = 0;
            do
            {
                if (reader.FieldCount > 1)
                {
                    ReadClaim(claims[next++], reader);
                }
            }
            while (reader.NextResult());
        }

        results.ForEach(result => result());
    }

    /// <summary>The change of the first statement that did not end. An exception names its statement only if the connection string asks.</summary>
    public Change? Unfinished() => origins.Where((_, index) => batch.BatchCommands[index].StatementType is StatementType.Unknown).FirstOrDefault();

    public void Dispose() => batch.Dispose();

    private static (Guid Lane, int Width, OutboxState Last) LaneOf(OutboxRow row) =>
        (Text.LaneOf(row.From, row.To), row.To is null ? OutboxRow.RequestsAtOnce : 1, row.To is null ? OutboxState.Running : OutboxState.Parked);

    private static void ReadClaim(OutboxClaim claim, NpgsqlDataReader reader)
    {
        List<OutboxRow> rows = [];
        while (reader.Read())
        {
            rows.Add(PostgresKeyReader.OutboxRow(reader));
        }

        claim.Lanes.Clear();
        claim.Lanes.AddRange(rows.OrderBy(row => row.Row).GroupBy(row => (row.From, row.To, row.To is null ? row.Row : 0)).Select(lane => lane.ToList()));
    }

    private NpgsqlBatchCommand Run(string sql, params ReadOnlySpan<object?> values)
    {
        var command = new NpgsqlBatchCommand(database.Qualify(sql));
        Database.Bind(command.Parameters, values);
        batch.BatchCommands.Add(command);
        origins.Add(current);
        return command;
    }

    private void Write(KeyWrite write)
    {
        var (kind, key) = write.Name;
        if (write.Row is { } row)
        {
            Run(
                write.Expected == 0
                    ? """
                      WITH written AS (
                          INSERT INTO @.keys (kind, key, stamp, version, json, checksum, tags, deadlines, due, expires, awake, changed, life)
                          VALUES ($1, $2, $3, $4, $5::json, $6, $7::json, $8::json, $9, $10, $11, $12, $13) ON CONFLICT DO NOTHING RETURNING 1)
                      SELECT @.refuse('The key has been written by another.') WHERE NOT EXISTS (SELECT FROM written)
                      """
                    : $"""
                      WITH written AS (
                          UPDATE @.keys SET stamp = $3, version = $4, json = $5::json, checksum = $6, tags = $7::json, deadlines = $8::json,
                              due = $9, expires = $10, awake = $11, changed = $12
                          WHERE {OfKey} AND stamp = $13 RETURNING 1)
                      SELECT @.refuse('The key has been written by another.') WHERE NOT EXISTS (SELECT FROM written)
                      """,
                kind, key, stamp, row.Version, row.Json, row.Checksum, row.Tags, row.Deadlines, new Number(row.Due), new Number(row.Expires), row.IsAwake, row.Changed,
                write.Expected == 0 ? row.Life : write.Expected);
        }

        if (write.Tags is { } tags)
        {
            Run($"DELETE FROM @.tags WHERE {OfKey}", kind, key);
            Array.ForEach(tags, tag => Run("INSERT INTO @.tags VALUES ($1, $2, $3)", kind, key, tag));
        }

        if (write.Replaced is { } old)
        {
            Run(
                "INSERT INTO @.replaced_keys VALUES ($1, $2, $3, $4::json, $5) ON CONFLICT (kind, key, version) DO UPDATE SET json = excluded.json, checksum = excluded.checksum",
                kind, key, old.Version, old.Json, old.Checksum);
        }

        foreach (var (id, expires, reply) in write.Ids)
        {
            Run(
                "INSERT INTO @.ids VALUES ($1, $2, $3, $4, $5, $6, $7::json) ON CONFLICT (kind, key, id) DO UPDATE SET expires = $4, type = $5, version = $6, json = excluded.json",
                kind, key, id, expires, reply?.Type, new Number(reply?.Version), reply?.Json);
        }

        write.Received.ForEach(received => Run("DELETE FROM @.outbox WHERE row = $1", received.Row));
        foreach (var received in write.Received.DistinctBy(received => received.From))
        {
            Advance(received, write.Now);
        }

        write.Posted.ForEach(posted => Post(posted, write.Now));
        if (write.History.Count > 0)
        {
            Record(write);
        }
    }

    private void Record(KeyWrite write)
    {
        const string Last = $"(SELECT coalesce(max(turn), 0) FROM @.history WHERE {OfKey})";
        var (kind, key) = write.Name;
        foreach (var (at, expires, name, from, message, version, json, trace) in write.History)
        {
            Run(
                $"INSERT INTO @.history VALUES ($1, $2, {Last} + 1, $3, $4, $5, $6, $7, $8, $9::json, $10, $11::json, $12)",
                kind, key, at, expires, name, from, message?.Type, new Number(message?.Version), message?.Json, version, json, trace);
        }

        Run($"DELETE FROM @.history WHERE {OfKey} AND turn <= {Last} - $3", kind, key, write.HistoryLength);
    }

    private void Delete(KeyDelete delete)
    {
        var (kind, key) = delete.Name;
        var deleted = Run($"DELETE FROM @.keys WHERE {OfKey} AND ($3 IS NULL OR expires <= $3)", kind, key, new Number(delete.IfExpiredBy));
        foreach (var table in (string[])["tags", "history", "replaced_keys", "unloadable"])
        {
            Run($"DELETE FROM @.{table} WHERE {OfKey} AND NOT EXISTS (SELECT FROM @.keys WHERE {OfKey})", kind, key);
        }

        results.Add(() => delete.WasDeleted = deleted.RecordsAffected > 0);
    }

    private void Post(OutboxRow row, long now, OutboxRow? inPlaceOf = null)
    {
        var (lane, width, last) = LaneOf(row);
        Run(
            $"""
            INSERT INTO @.outbox (lane, kind, key, to_kind, to_key, type, version, json, trace, id, tries, queue, life, state, due)
            SELECT $1, $4, $5, $6, $7, $8, $9, $10::json, $11, $12, 0, $13, $14, least(room, 1), CASE WHEN room > 0 THEN $15 END
            FROM (SELECT {Room} AS room OFFSET 0) lane WHERE $16 IS NULL OR EXISTS (SELECT FROM @.outbox WHERE row = $16 AND state = 2)
            """,
            lane, width, last, row.From.Kind, row.From.Key, row.To?.Kind ?? "", row.To?.Key ?? "", row.Payload.Type, row.Payload.Version, row.Payload.Json,
            row.Trace, row.Id, row.Queue, row.Life, now, new Number(inPlaceOf?.Row));
    }

    private void Advance(OutboxRow row, long now)
    {
        var (lane, width, last) = LaneOf(row);
        Run($"UPDATE @.outbox SET state = 1, due = $4 WHERE row = ANY (ARRAY(SELECT row FROM @.outbox WHERE lane = $1 AND state = 0 ORDER BY row LIMIT {Room}))", lane, width, last, now);
    }

    private void Claim(OutboxClaim claim)
    {
        // One that has been tried before goes alone, so that a message which ends the process is the one that is counted.
        Run(
            $"""
            WITH heads AS (SELECT row, lane, tries, to_kind FROM @.outbox WHERE queue = $1 AND due <= $2 ORDER BY due, row LIMIT $3),
            followers AS (
                SELECT next.row FROM heads, LATERAL (SELECT row FROM @.outbox WHERE lane = heads.lane AND state = 0 ORDER BY row LIMIT $4) next
                WHERE heads.to_kind <> '' AND heads.tries = 0 ORDER BY next.row LIMIT $3 - (SELECT count(*) FROM heads))
            UPDATE @.outbox SET state = 2, due = NULL, tries = tries + least(state, 1)
            WHERE row = ANY (ARRAY(SELECT row FROM heads UNION ALL SELECT row FROM followers)) RETURNING {PostgresKeyReader.OutboxColumns}
            """,
            claim.Queue, claim.Now, claim.Limit, OutboxClaim.MaxFollowers);
        claims.Add(claim);
    }

    private void Move(OutboxMove move)
    {
        var row = move.Row;
        if (move.Answer is { } answer)
        {
            Post(answer, move.Now, inPlaceOf: row);
        }

        var moved = move.To is { } to
            ? Run(
                "UPDATE @.outbox SET state = $3, due = $4, tries = $5, error = $6, parked_at = $7 WHERE row = $1 AND state = $2",
                row.Row, move.From, to, new Number(move.Due), row.Tries, row.Error, new Number(to is OutboxState.Parked ? move.Now : null))
            : Run("DELETE FROM @.outbox WHERE row = $1 AND state = $2", row.Row, move.From);
        Advance(row, move.Now);
        results.Add(() => move.WasMoved = moved.RecordsAffected > 0);
    }
}
