namespace Ferp.Postgres;

/// <summary>The members of a cluster that write one schema. Each has a row of <c>owners</c> and a lock, and can commit only while it has both.</summary>
internal sealed class PostgresMembers(Database database) : ISharedStorage
{
    private static readonly string Prefix = Ownership.MemberOf(PostgresKeys.Owner, "");

    /// <summary>This process's row, or null if it owns the keys alone.</summary>
    public string? Own { get; private set; }

    public void JoinAs(string member) => Own = Prefix + member;

    public Task<List<string>> MembersAsync() => database.QueryAsync("SELECT name FROM @.owners WHERE starts_with(name, $1)", static row => row.Text(0)[Prefix.Length..], Prefix).AsTask();

    public async Task<bool> TryFenceAsync(string member, bool evenIfConnected)
    {
        // This is not the writer's connection, which may be waiting for a lock that the member froze with.
        var number = Text.LockOf(database.Schema, Prefix + member);
        if (evenIfConnected)
        {
            await database.QueryAsync(
                """
                SELECT pg_terminate_backend(pid, 5000) FROM pg_locks
                WHERE locktype = 'advisory' AND granted AND objsubid = 1 AND (classid::bigint << 32 | objid::bigint) = $1
                    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
                """,
                static _ => true, number).ConfigureAwait(false);
        }

        return await database.QueryAsync(
            "WITH free AS (SELECT pg_try_advisory_xact_lock($2) AS it), gone AS (DELETE FROM @.owners USING free WHERE name = $1 AND it) SELECT it FROM free",
            static row => row.GetBoolean(0), Prefix + member, number).ConfigureAwait(false) is [true];
    }
}
