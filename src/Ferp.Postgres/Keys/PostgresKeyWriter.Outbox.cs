namespace Ferp.Postgres;

// The SQL of the outbox.
internal sealed partial class PostgresKeyWriter
{
    // Lanes share this many locks, since the server has room for only a few thousand.
    private const int LaneLocks = 1024;

    // A lane of messages has room for one that is not behind. A lane of requests counts only those on their first try or running.
    private const string Room = "greatest(0, $2 - (SELECT count(*) FROM (SELECT FROM @.outbox WHERE lane = $1 AND state BETWEEN 1 AND $3 LIMIT $2) taken))";

    private readonly List<OutboxClaim> claims = [];
    private readonly SortedSet<int> laneLocks = [];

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

    private (Guid Lane, int Width, OutboxState Last) LaneOf(OutboxRow row)
    {
        var lane = Text.LaneOf(row.From, row.To);
        if (IsShared)
        {
            laneLocks.Add(BitConverter.ToUInt16(lane.ToByteArray(bigEndian: true)) % LaneLocks);
        }

        return (lane, row.To is null ? OutboxRow.RequestsAtOnce : 1, row.To is null ? OutboxState.Running : OutboxState.Parked);
    }

    /// <summary>
    /// If one member posted to a lane as another emptied it, each would leave the new row to the other. So a commit first locks the lanes
    /// that it changes, in one order.
    /// </summary>
    private void LockLanes()
    {
        if (laneLocks.Count > 0)
        {
            var command = Run("SELECT count(pg_advisory_xact_lock($1::int, lock)) FROM unnest($2) lock", Text.LockOf(database.Schema, "lanes") % int.MaxValue, laneLocks.ToArray());
            batch.BatchCommands.RemoveAt(origins.Count - 1);
            batch.BatchCommands.Insert(0, command);
            origins.Insert(0, null);
            origins.RemoveAt(origins.Count - 1);
        }
    }

    private void Recover(OutboxRecovery recovery)
    {
        laneLocks.UnionWith(Enumerable.Range(0, IsShared ? LaneLocks : 0));
        // The same spread as OutboxRecovery.DueOf. A lane that is left with only followers gets a head.
        Run(
            """
            UPDATE @.outbox SET state = least(tries, 1),
                due = CASE WHEN tries = 0 THEN NULL WHEN tries < 4 THEN $1 ELSE $1 + floor(random() * least(tries * 5000, 60000))::bigint END
            WHERE state = 2 AND NOT EXISTS (SELECT FROM @.owners WHERE name = owner AND name <> $2)
            """,
            recovery.Now, PostgresKeys.Owner);
        Run("UPDATE @.outbox SET state = 1, due = $1 WHERE row = ANY (ARRAY(SELECT min(row) FROM @.outbox GROUP BY lane HAVING max(state) = 0))", recovery.Now);
    }

    private void Post(OutboxRow row, long now, OutboxRow? inPlaceOf = null)
    {
        var (lane, width, last) = LaneOf(row);
        Run(
            $"""
            INSERT INTO @.outbox (lane, kind, key, to_kind, to_key, type, version, json, trace, id, tries, queue, life, state, due, posted)
            SELECT $1, $4, $5, $6, $7, $8, $9, $10::json, $11, $12, 0, $13, $14, least(room, 1), CASE WHEN room > 0 THEN $15 END, $15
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
            WITH heads AS (SELECT row, lane, tries, to_kind FROM @.outbox WHERE queue = $1 AND due <= $2 ORDER BY due, row LIMIT $3 FOR UPDATE SKIP LOCKED),
            followers AS (
                SELECT next.row FROM heads, LATERAL (SELECT row FROM @.outbox WHERE lane = heads.lane AND state = 0 ORDER BY row LIMIT $4) next
                WHERE heads.to_kind <> '' AND heads.tries = 0 ORDER BY next.row LIMIT $3 - (SELECT count(*) FROM heads))
            UPDATE @.outbox SET state = 2, due = NULL, tries = tries + least(state, 1), owner = $5, claimed = $6
            WHERE state <> 2 AND row = ANY (ARRAY(SELECT row FROM heads UNION ALL SELECT row FROM followers)) RETURNING {PostgresKeyReader.OutboxColumns}
            """,
            claim.Queue, claim.Now, claim.Limit, OutboxClaim.MaxFollowers, owner.Name, stamp);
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
