namespace Ferp.Postgres;

/// <summary>Keeps the keys of every kind in one schema. A commit is one batch of statements, sent in one round trip as one transaction.</summary>
internal sealed class PostgresKeys(Database database) : IKeyStorage
{
    public const string Owner = "keys";

    private const int MaxDeadlocks = 5;

    private readonly PostgresMembers members = new(database);
    private Ownership? ownership;
    private (long Stamp, Change[] Changes)? inDoubt;

    public ISharedStorage Shared => members;

    private Ownership Ownership => ownership ?? throw new InvalidOperationException("It has not been opened.");

    public IKeyReader NewReader() => new PostgresKeyReader(database, isShared: database.Services?.GetService(typeof(IKeyCluster)) is not null);

    public async Task OpenAsync(Func<StoredState, IReadOnlyList<KeyWrite>>? import, CancellationToken cancel)
    {
        ownership = members.Own is { } own ? new(database, own, Owner) : new(database, Owner);
        await ownership.AcquireAsync(cancel).ConfigureAwait(false);
        var isUnwritten = database.Ask(ownership.Connection, "SELECT stamp FROM @.owners WHERE name = $1", Owner) is 0L;
        if (import is not null && isUnwritten && database.Ask(ownership.Connection, "SELECT string_agg(name, ', ') FROM @.states") is string names)
        {
            using var old = new Ownership(database, PostgresState.OwnerOf(names));
            Commit(
                members.Own is not null ? throw new StorageException($"ImportFrom needs {database} to itself. Start one process without Orleans, once, to import '{names}'.")
                : names.Contains(',', StringComparison.Ordinal) ? throw new StorageException($"ImportFrom cannot tell which of the stores in {database} is meant: {names}.")
                : !old.TryAcquire() ? throw new StorageException($"The store '{names}' in {database} is in use, so it cannot be imported. Stop its process first.")
                : import(PostgresState.Read(database, old.Connection, names)!),
                stamp: 1);
        }

        // From here on there may be keys, which no later import may write over.
        _ = isUnwritten && members.Own is not null ? database.Ask(ownership.Connection, "UPDATE @.owners SET stamp = 1 WHERE name = $1", Owner) : null;
    }

    public void Commit(IReadOnlyList<Change> changes, long stamp) => Commit(changes, stamp, gathers: changes.Count > 1);

    public void Check() => LastStamp();

    public long LastStamp()
    {
        var last = (long)database.Ask(Ownership.Connection, "SELECT stamp FROM @.owners WHERE name = $1", Ownership.Name)!;
        if (inDoubt is { } unheard && unheard.Stamp == last)
        {
            // What it gave back went with the connection, and rows that it has claimed would never be run.
            using var writer = new PostgresKeyWriter(database, Ownership, last);
            writer.ReadResults(unheard.Changes);
        }

        inDoubt = null;
        return last;
    }

    public Task BackUpAsync(string path, CancellationToken cancel) =>
        throw new NotSupportedException($"The keys are in {database}, and only a SQLite file is backed up by this call. Use pg_dump --schema={database.Schema}, or the server's own backups.");

    public ValueTask DisposeAsync()
    {
        ownership?.Dispose();
        return database.DisposeAsync();
    }

    public override string ToString() => database.ToString();

    private void Commit(IReadOnlyList<Change> changes, long stamp, bool gathers, int deadlocks = 0)
    {
        using var writer = new PostgresKeyWriter(database, Ownership, stamp, gathers);
        foreach (var change in changes)
        {
            writer.Add(change);
        }

        try
        {
            writer.Execute();
        }
        catch (PostgresException deadlock) when (deadlock.SqlState is PostgresErrorCodes.DeadlockDetected && deadlocks < MaxDeadlocks)
        {
            // Two members that run the same keys for a moment may write them in different orders. The other's commit has now gone through.
            Commit(changes, stamp, gathers, deadlocks + 1);
        }
        catch (PostgresException refusal) when (refusal.InvariantSeverity is "ERROR")
        {
            // Classes 21, 22, 23, 54 and XX are a row that came twice, bad data, a constraint, a limit and a corrupt page.
            var isStale = refusal.SqlState is PostgresErrorCodes.RaiseException;
            var isOfOneChange = isStale || refusal.SqlState[..2] is "21" or "22" or "23" or "54" or "XX";
            if (isOfOneChange && gathers)
            {
                Commit(changes, stamp, gathers: false, deadlocks);
            }
            else if (isOfOneChange && writer.Unfinished() is { } bad)
            {
                throw new BadChangeException(bad, isStale && bad is KeyWrite write ? new StaleKeyException(write.Name) : refusal);
            }
            else
            {
                throw;
            }
        }
        catch (Exception failure)
        {
            inDoubt = (stamp, [.. changes]);
            throw new CommitInDoubtException(failure);
        }
    }
}
