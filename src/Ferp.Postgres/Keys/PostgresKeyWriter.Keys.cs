namespace Ferp.Postgres;

// The SQL of a key's own rows. Where many rows are changed, each is first found by a probe of the index, and then taken by its ctid.
// A plain join might read the whole table, if that was small when the plan was made.
internal sealed partial class PostgresKeyWriter
{
    private const string OfKey = "kind = $1 AND key = $2";
    private const string Refusal = "SELECT @.refuse('The key has been written by another.')";
    private const string UnlessAllWereWritten = $"{Refusal} WHERE (SELECT count(*) FROM written) <> cardinality($1)";

    private const string Rows = """
        unnest($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14)
            new (kind, key, stamp, version, json, checksum, tags, deadlines, due, expires, awake, changed, life, expected)
        """;

    private const string InsertRows = $"""
        WITH written AS (
            INSERT INTO @.keys (kind, key, stamp, version, json, checksum, tags, deadlines, due, expires, awake, changed, life)
            SELECT kind, key, stamp, version, json::json, checksum, tags::json, deadlines::json, due, expires, awake, changed, life FROM {Rows}
            ON CONFLICT DO NOTHING RETURNING 1)
        {UnlessAllWereWritten}
        """;

    private const string UpdateRows = $"""
        WITH written AS (
            UPDATE @.keys SET stamp = new.stamp, version = new.version, json = new.json::json, checksum = new.checksum, tags = new.tags::json,
                deadlines = new.deadlines::json, due = new.due, expires = new.expires, awake = new.awake, changed = new.changed
            FROM {Rows}, LATERAL (SELECT ctid FROM @.keys WHERE kind = new.kind AND key = new.key LIMIT 1) found
            WHERE keys.ctid = found.ctid AND keys.life = new.life AND keys.stamp = new.expected RETURNING 1)
        {UnlessAllWereWritten}
        """;

    private const string DeleteTags = """
        DELETE FROM @.tags WHERE ctid = ANY (ARRAY(
            SELECT found.ctid FROM unnest($1, $2) new (kind, key), LATERAL (SELECT ctid FROM @.tags WHERE kind = new.kind AND key = new.key OFFSET 0) found))
        """;

    private const string KeepIds = """
        INSERT INTO @.ids SELECT kind, key, id, expires, type, version, json::json, message::json
        FROM unnest($1, $2, $3, $4, $5, $6, $7, $8) new (kind, key, id, expires, type, version, json, message)
        ON CONFLICT (kind, key, id) DO UPDATE SET expires = excluded.expires, type = excluded.type, version = excluded.version, json = excluded.json, message = excluded.message
        """;

    // The commit's earliest time says which ids have expired. If that refuses one wrongly, it is tried again by itself.
    private const string KeepNewIds = $"WITH written AS ({KeepIds} WHERE ids.expires <= ALL ($9) RETURNING 1) {UnlessAllWereWritten}";

    private void Write(KeyWrite write)
    {
        var (kind, key) = write.Name;
        if (write.Row is { } row)
        {
            Gather(
                write.Expected == 0 ? InsertRows : UpdateRows,
                kind, key, stamp, row.Version, row.Json, row.Checksum, row.Tags, row.Deadlines, new Number(row.Due), new Number(row.Expires), row.IsAwake, row.Changed,
                write.Expected == 0 ? row.Life : write.ExpectedLife, write.Expected);
        }
        else if (IsShared)
        {
            Run($"{Refusal} WHERE coalesce((SELECT life = $3 AND stamp = $4 FROM @.keys WHERE {OfKey} FOR UPDATE), $4 = 0) IS FALSE", kind, key, write.ExpectedLife, write.Expected);
        }

        if (write.Tags is { } tags)
        {
            Gather(DeleteTags, kind, key);
            Array.ForEach(tags, tag => Gather("INSERT INTO @.tags SELECT * FROM unnest($1, $2, $3)", kind, key, tag));
        }

        if (write.Replaced is { } old)
        {
            Run(
                "INSERT INTO @.replaced_keys VALUES ($1, $2, $3, $4::json, $5) ON CONFLICT (kind, key, version) DO UPDATE SET json = excluded.json, checksum = excluded.checksum",
                kind, key, old.Version, old.Json, old.Checksum);
        }

        foreach (var id in write.Ids)
        {
            object?[] values = [kind, key, id.Id, id.Expires, id.Reply?.Type, new Number(id.Reply?.Version), id.Reply?.Json, id.Message];
            Gather(IsShared && id.IsNew ? KeepNewIds : KeepIds, IsShared && id.IsNew ? [.. values, write.Now] : values);
        }

        const string Take = "DELETE FROM @.outbox WHERE row = $1";
        write.Received.ForEach(received => Run(IsShared ? $"WITH taken AS ({Take} RETURNING 1) {Refusal} WHERE NOT EXISTS (SELECT FROM taken)" : Take, received.Row));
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
        foreach (var row in write.History)
        {
            var (at, expires, name, from, message, version, json, trace) = row;
            Run(
                $"INSERT INTO @.history VALUES ($1, $2, {Last} + 1, $3, $4, $5, $6, $7, $8, $9::json, $10, $11::json, $12, $13::json)",
                kind, key, at, expires, name, from, message?.Type, new Number(message?.Version), message?.Json, version, json, trace, row.Traffic);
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
}
