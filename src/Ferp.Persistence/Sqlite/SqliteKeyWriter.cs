namespace Ferp.Persistence;

/// <summary>The SQL of each change, inside a commit's transaction.</summary>
internal sealed class SqliteKeyWriter(Statements sql, long stamp)
{
    private const string OfKey = "kind = ?1 AND key = ?2";
    private const string InLane = $"{OfKey} AND to_kind = ?3 AND to_key = ?4";

    // A lane of messages has room for one that is not behind. A lane of requests counts only those on their first try or running.
    private const string Room = $"max(0, ?5 - (SELECT count(*) FROM (SELECT 1 FROM outbox WHERE {InLane} AND state BETWEEN 1 AND ?6 LIMIT ?5)))";

    public void Apply(Change change)
    {
        switch (change)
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
                Recover(recovery.Now);
                break;
            case LoadResult { Name: var (kind, key), Error: null }:
                sql.Run($"DELETE FROM unloadable WHERE {OfKey}", kind, key);
                break;
            case LoadResult { Name: var (kind, key) } failure:
                sql.Run("INSERT INTO unloadable VALUES (?1, ?2, ?3, 1, ?4) ON CONFLICT DO UPDATE SET error = ?3, tries = tries + 1", kind, key, failure.Error, failure.Now);
                break;
            case Sweep sweep:
                sweep.HasMore = Sweep.Limit == Math.Max(
                    sql.Run("DELETE FROM ids WHERE rowid IN (SELECT rowid FROM ids WHERE expires <= ?1 LIMIT ?2)", sweep.Now, Sweep.Limit),
                    sql.Run("DELETE FROM history WHERE rowid IN (SELECT rowid FROM history WHERE expires <= ?1 LIMIT ?2)", sweep.Now, Sweep.Limit));
                break;
        }
    }

    private static (string Kind, string Key, int Width, OutboxState Last) LaneOf(OutboxRow row) =>
        row.To is var (kind, key) ? (kind, key, 1, OutboxState.Parked) : ("", "", OutboxRow.RequestsAtOnce, OutboxState.Running);

    private void Write(KeyWrite write)
    {
        var (kind, key) = write.Name;
        if (write.Row is { } row)
        {
            var written = sql.Run(
                """
                INSERT INTO keys VALUES (NULL, ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13) ON CONFLICT (kind, key) DO UPDATE
                SET stamp = ?3, version = ?4, json = ?5, checksum = ?6, tags = ?7, deadlines = ?8, due = ?9, expires = ?10, awake = ?11, changed = ?13 WHERE stamp = ?14
                """,
                kind, key, stamp, row.Version, row.Json, row.Checksum, row.Tags, row.Deadlines, row.Due, row.Expires, row.IsAwake, row.Life, row.Changed, write.Expected);
            if (written == 0)
            {
                throw new BadChangeException(write, new StaleKeyException(write.Name));
            }
        }

        if (write.Tags is { } tags)
        {
            sql.Run($"DELETE FROM tags WHERE {OfKey}", kind, key);
            Array.ForEach(tags, tag => sql.Run("INSERT INTO tags VALUES (?1, ?2, ?3)", kind, key, tag));
        }

        if (write.Replaced is { } old)
        {
            sql.Run("REPLACE INTO replaced_keys VALUES (?1, ?2, ?3, ?4, ?5)", kind, key, old.Version, old.Json, old.Checksum);
        }

        foreach (var id in write.Ids)
        {
            sql.Run("REPLACE INTO ids VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)", kind, key, id.Id, id.Expires, id.Reply?.Type, id.Reply?.Version, id.Reply?.Json, id.Message);
        }

        foreach (var received in write.Received)
        {
            sql.Run("DELETE FROM outbox WHERE row = ?1", received.Row);
            Advance(received, write.Now);
        }

        write.Claimed.Clear();
        foreach (var posted in write.Posted)
        {
            if (Post(posted, write.Now, mayClaim: posted.To is not null && write.Claimed.Count < write.Places))
            {
                write.Claimed.Add(posted with { Row = sql.LastRow, Tries = 1 });
            }
        }

        if (write.History.Count > 0)
        {
            Record(write);
        }
    }

    private void Record(KeyWrite write)
    {
        var (kind, key) = write.Name;
        var turn = sql.Number($"SELECT max(turn) FROM history WHERE {OfKey}", kind, key) ?? 0;
        foreach (var row in write.History)
        {
            var (at, expires, name, from, message, version, json, trace) = row;
            sql.Run(
                "INSERT INTO history VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14)",
                kind, key, ++turn, at, expires, name, from, message?.Type, message?.Version, message?.Json, version, json, trace, row.Traffic);
        }

        sql.Run($"DELETE FROM history WHERE {OfKey} AND turn <= ?3", kind, key, turn - write.HistoryLength);
    }

    private void Delete(KeyDelete delete)
    {
        var (kind, key) = delete.Name;
        delete.WasDeleted = sql.Run($"DELETE FROM keys WHERE {OfKey} AND (?3 IS NULL OR expires <= ?3)", kind, key, delete.IfExpiredBy) > 0;
        if (delete.WasDeleted || delete.IfExpiredBy is null)
        {
            sql.Run($"DELETE FROM tags WHERE {OfKey}", kind, key);
            sql.Run($"DELETE FROM history WHERE {OfKey}", kind, key);
            sql.Run($"DELETE FROM replaced_keys WHERE {OfKey}", kind, key);
            sql.Run($"DELETE FROM unloadable WHERE {OfKey}", kind, key);
        }
    }

    /// <summary>Says whether it has claimed the row.</summary>
    private bool Post(OutboxRow row, long now, bool mayClaim = false)
    {
        var (kind, key, width, last) = LaneOf(row);
        var hasRoom = row.To is null
            ? sql.Number($"SELECT {Room}", row.From.Kind, row.From.Key, kind, key, width, last) > 0
            : sql.Number($"SELECT 1 FROM outbox WHERE {InLane} AND state > 0 LIMIT 1", row.From.Kind, row.From.Key, kind, key) is null;
        var state = !hasRoom ? OutboxState.Behind : mayClaim ? OutboxState.Running : OutboxState.Ready;
        sql.Run(
            "INSERT INTO outbox VALUES (NULL, ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?15, NULL, NULL, ?10, ?11, ?12, ?13, ?14)",
            row.From.Kind, row.From.Key, kind, key, row.Payload.Type, row.Payload.Version, row.Payload.Json, row.Trace, row.Id,
            row.Queue, state, state is OutboxState.Ready ? now : null, row.Life, now, state is OutboxState.Running);
        return state is OutboxState.Running;
    }

    private void Advance(OutboxRow row, long now)
    {
        var (kind, key, width, last) = LaneOf(row);
        if (sql.Number($"SELECT 1 FROM outbox WHERE {InLane} AND state = 0 LIMIT 1", row.From.Kind, row.From.Key, kind, key) is null)
        {
            return;
        }

        foreach (var next in sql.Query(
            $"SELECT row FROM outbox WHERE {InLane} AND state = 0 ORDER BY row LIMIT {Room}", static each => each.Number(0), row.From.Kind, row.From.Key, kind, key, width, last))
        {
            sql.Run("UPDATE outbox SET state = 1, due = ?2 WHERE row = ?1", next, now);
        }
    }

    private void Claim(OutboxClaim claim)
    {
        claim.Lanes.Clear();
        var heads = sql.Query($"{SqliteKeyReader.Outbox} WHERE queue = ?1 AND due <= ?2 ORDER BY due, row LIMIT ?3", SqliteKeyReader.OutboxRow, claim.Queue, claim.Now, claim.Limit);
        var room = claim.Limit - heads.Count;
        foreach (var head in heads)
        {
            // One that has been tried before goes alone, so that a message which ends the process is the one that is counted.
            var followers = head is { To: var (kind, key), Tries: 0 } && room > 0
                ? sql.Query(
                    $"{SqliteKeyReader.Outbox} WHERE {InLane} AND state = 0 ORDER BY row LIMIT ?5",
                    SqliteKeyReader.OutboxRow, head.From.Kind, head.From.Key, kind, key, Math.Min(room, OutboxClaim.MaxFollowers))
                : [];
            List<OutboxRow> lane = [head with { Tries = head.Tries + 1 }, .. followers];
            lane.ForEach(row => sql.Run("UPDATE outbox SET state = 2, due = NULL, tries = ?2 WHERE row = ?1", row.Row, row.Tries));
            claim.Lanes.Add(lane);
            room -= followers.Count;
        }
    }

    private void Move(OutboxMove move)
    {
        var row = move.Row;
        move.WasMoved = 0 < (move.To is { } to
            ? sql.Run(
                "UPDATE outbox SET state = ?3, due = ?4, tries = ?5, error = ?6, parked_at = ?7 WHERE row = ?1 AND state = ?2",
                row.Row, move.From, to, move.Due, row.Tries, row.Error, to is OutboxState.Parked ? move.Now : null)
            : sql.Run("DELETE FROM outbox WHERE row = ?1 AND state = ?2", row.Row, move.From));
        Advance(row, move.Now);
        if (move is { WasMoved: true, Answer: { } answer })
        {
            Post(answer, move.Now);
        }
    }

    private void Recover(long now)
    {
        var interrupted = sql.Query($"{SqliteKeyReader.Outbox} WHERE state = 2 ORDER BY row", SqliteKeyReader.OutboxRow);
        foreach (var row in interrupted)
        {
            sql.Run("UPDATE outbox SET state = ?2, due = ?3 WHERE row = ?1", row.Row, row.Tries == 0 ? OutboxState.Behind : OutboxState.Ready, OutboxRecovery.DueOf(row, now));
        }

        interrupted.ForEach(row => Advance(row, now));
    }
}
