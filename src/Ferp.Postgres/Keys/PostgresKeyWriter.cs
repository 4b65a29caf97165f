namespace Ferp.Postgres;

/// <summary>The SQL of each change, gathered into one commit. No statement needs the answer of an earlier one.</summary>
internal sealed partial class PostgresKeyWriter(Database database, Ownership owner, long stamp) : IDisposable
{
    private const string OfKey = "kind = $1 AND key = $2";
    private const string Refusal = "SELECT @.refuse('The key has been written by another.')";

    private readonly NpgsqlBatch batch = new(owner.Connection);
    private readonly List<Change?> origins = [];
    private readonly List<Action> results = [];
    private Change? current;

    /// <summary>Whether other processes write too. Each may then have missed what another did, even to a key whose row it leaves alone.</summary>
    private bool IsShared => owner.Name != PostgresKeys.Owner;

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
                Recover(recovery);
                break;
            case LoadResult { Name: var (kind, key), Error: null }:
                Run($"DELETE FROM @.unloadable WHERE {OfKey}", kind, key);
                break;
            case LoadResult { Name: var (kind, key) } failure:
                Run("INSERT INTO @.unloadable VALUES ($1, $2, $3, 1, $4) ON CONFLICT (kind, key) DO UPDATE SET error = $3, tries = unloadable.tries + 1", kind, key, failure.Error, failure.Now);
                break;
            case Sweep sweep:
                var ids = Run("DELETE FROM @.ids WHERE ctid = ANY (ARRAY(SELECT ctid FROM @.ids WHERE expires <= $1 LIMIT $2 FOR UPDATE SKIP LOCKED))", sweep.Now, Sweep.Limit);
                var turns = Run("DELETE FROM @.history WHERE ctid = ANY (ARRAY(SELECT ctid FROM @.history WHERE expires <= $1 LIMIT $2 FOR UPDATE SKIP LOCKED))", sweep.Now, Sweep.Limit);
                results.Add(() => sweep.HasMore = Math.Max(ids.RecordsAffected, turns.RecordsAffected) == Sweep.Limit);
                break;
        }
    }

    public void Execute()
    {
        current = null;
        LockLanes();
        Run("UPDATE @.owners SET stamp = $2 WHERE name = $1", owner.Name, stamp);
        Send();
    }

    /// <summary>Finds out what changes did, when their commit has landed unheard.</summary>
    public void ReadResults(Change[] changes)
    {
        foreach (var change in changes)
        {
            if (change is OutboxClaim claim)
            {
                Run($"SELECT {PostgresKeyReader.OutboxColumns} FROM @.outbox WHERE state = 2 AND owner = $1 AND claimed = $2 AND queue = $3", owner.Name, stamp, claim.Queue);
                claims.Add(claim);
            }
            else if (change is KeyDelete { Name: var (kind, key) } delete)
            {
                delete.WasDeleted = database.Ask(owner.Connection, $"SELECT 1 FROM @.keys WHERE {OfKey} AND stamp < $3", kind, key, stamp) is null;
            }
            else if (change is OutboxMove move)
            {
                move.WasMoved = true;
            }
        }

        if (claims.Count > 0)
        {
            Send();
        }
    }

    /// <summary>The change of the first statement that did not end. An exception names its statement only if the connection string asks.</summary>
    public Change? Unfinished() => origins.Where((_, index) => batch.BatchCommands[index].StatementType is StatementType.Unknown).FirstOrDefault();

    public void Dispose() => batch.Dispose();

    private void Send()
    {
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
                    ? $"""
                      WITH written AS (
                          INSERT INTO @.keys (kind, key, stamp, version, json, checksum, tags, deadlines, due, expires, awake, changed, life)
                          VALUES ($1, $2, $3, $4, $5::json, $6, $7::json, $8::json, $9, $10, $11, $12, $13) ON CONFLICT DO NOTHING RETURNING 1)
                      {Refusal} WHERE NOT EXISTS (SELECT FROM written)
                      """
                    : $"""
                      WITH written AS (
                          UPDATE @.keys SET stamp = $3, version = $4, json = $5::json, checksum = $6, tags = $7::json, deadlines = $8::json,
                              due = $9, expires = $10, awake = $11, changed = $12
                          WHERE {OfKey} AND life = $13 AND stamp = $14 RETURNING 1)
                      {Refusal} WHERE NOT EXISTS (SELECT FROM written)
                      """,
                [
                    kind, key, stamp, row.Version, row.Json, row.Checksum, row.Tags, row.Deadlines, new Number(row.Due), new Number(row.Expires), row.IsAwake, row.Changed,
                    .. write.Expected == 0 ? (object[])[row.Life] : [write.ExpectedLife, write.Expected],
                ]);
        }
        else if (IsShared)
        {
            Run($"{Refusal} WHERE coalesce((SELECT life = $3 AND stamp = $4 FROM @.keys WHERE {OfKey} FOR UPDATE), $4 = 0) IS FALSE", kind, key, write.ExpectedLife, write.Expected);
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

        foreach (var id in write.Ids)
        {
            const string Keep = "INSERT INTO @.ids VALUES ($1, $2, $3, $4, $5, $6, $7::json) ON CONFLICT (kind, key, id) DO UPDATE SET expires = $4, type = $5, version = $6, json = excluded.json";
            object?[] values = [kind, key, id.Id, id.Expires, id.Reply?.Type, new Number(id.Reply?.Version), id.Reply?.Json];
            _ = IsShared && id.IsNew ? Run($"WITH kept AS ({Keep} WHERE ids.expires <= $8 RETURNING 1) {Refusal} WHERE NOT EXISTS (SELECT FROM kept)", [.. values, write.Now]) : Run(Keep, values);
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
