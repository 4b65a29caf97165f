namespace Ferp.Postgres;

/// <summary>Keeps the keys of every kind in one schema. A commit is one batch of statements, sent in one round trip as one transaction.</summary>
internal sealed class PostgresKeys(Database database) : IKeyStorage
{
    public const string Owner = "keys";

    private readonly Ownership ownership = new(database, Owner);

    public IKeyReader NewReader() => new PostgresKeyReader(database);

    public async Task OpenAsync(Func<StoredState, IReadOnlyList<KeyWrite>>? import, CancellationToken cancel)
    {
        await ownership.AcquireAsync(cancel).ConfigureAwait(false);
        if (import is not null && LastStamp() == 0 && database.Ask(ownership.Connection, "SELECT string_agg(name, ', ') FROM @.states") is string names)
        {
            using var old = new Ownership(database, PostgresState.OwnerOf(names));
            Commit(
                names.Contains(',', StringComparison.Ordinal) ? throw new StorageException($"ImportFrom cannot tell which of the stores in {database} is meant: {names}.")
                : !old.TryAcquire() ? throw new StorageException($"The store '{names}' in {database} is in use, so it cannot be imported. Stop its process first.")
                : import(PostgresState.Read(database, old.Connection, names)!),
                stamp: 1);
        }
    }

    public void Commit(IReadOnlyList<Change> changes, long stamp)
    {
        using var writer = new PostgresKeyWriter(database, ownership.Connection, stamp);
        foreach (var change in changes)
        {
            writer.Add(change);
        }

        try
        {
            writer.Execute();
        }
        catch (PostgresException refusal) when (refusal.InvariantSeverity is "ERROR")
        {
            // Classes 22, 23, 54 and XX are bad data, a constraint, a limit and a corrupt page.
            var isStale = refusal.SqlState is PostgresErrorCodes.RaiseException;
            if ((isStale || refusal.SqlState[..2] is "22" or "23" or "54" or "XX") && writer.Unfinished() is { } bad)
            {
                throw new BadChangeException(bad, isStale && bad is KeyWrite write ? new StaleKeyException(write.Name) : refusal);
            }

            throw;
        }
        catch (Exception failure)
        {
            throw new CommitInDoubtException(failure);
        }
    }

    public void Check() => LastStamp();

    public long LastStamp() => (long)database.Ask(ownership.Connection, "SELECT stamp FROM @.owners WHERE name = $1", Owner)!;

    public Task BackUpAsync(string path, CancellationToken cancel) =>
        throw new NotSupportedException($"The keys are in {database}, and only a SQLite file is backed up by this call. Use pg_dump --schema={database.Schema}, or the server's own backups.");

    public ValueTask DisposeAsync()
    {
        ownership.Dispose();
        return database.DisposeAsync();
    }

    public override string ToString() => database.ToString();
}
