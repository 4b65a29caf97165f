namespace Ferp.Postgres;

/// <summary>The SQL of each change, gathered into one commit. No statement needs the answer of an earlier one.</summary>
/// <param name="database">Where the keys are.</param>
/// <param name="owner">Holds the connection.</param>
/// <param name="stamp">The commit's number.</param>
/// <param name="gathers">Whether keys share statements. That is far cheaper, but a refusal then does not say whose change was bad.</param>
internal sealed partial class PostgresKeyWriter(Database database, Ownership owner, long stamp, bool gathers = false) : IDisposable
{
    private readonly NpgsqlBatch batch = new(owner.Connection);
    private readonly List<Change?> origins = [];
    private readonly List<Action> results = [];
    private readonly List<GatheredRows> gathered = [];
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
                RunGathered();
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
        RunGathered();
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

    private void Gather(string sql, params object?[] values)
    {
        if (gathered.Find(rows => rows.Sql == sql) is not { } rows)
        {
            gathered.Add(rows = new(sql));
        }

        rows.Add(values);
        if (!gathers)
        {
            RunGathered();
        }
    }

    private void RunGathered()
    {
        gathered.ForEach(rows => Run(rows.Sql, rows.Columns()));
        gathered.Clear();
    }
}
