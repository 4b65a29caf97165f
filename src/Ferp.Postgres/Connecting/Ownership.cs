using System.Data;
using Microsoft.Extensions.Logging;

namespace Ferp.Postgres;

/// <summary>
/// The right to write one thing: an advisory lock, on the very connection that writes. A process that has lost the lock has lost the
/// connection too, so it cannot commit. It may take the lock again only if no other process has had it meanwhile. One thread uses it at a time.
/// </summary>
/// <param name="database">Where the thing is.</param>
/// <param name="name">The thing, or this member of those that share it.</param>
/// <param name="shared">The thing that members share. They keep out a process that would own it alone, and it keeps them out.</param>
internal sealed partial class Ownership(Database database, string name, string? shared = null) : IDisposable
{
    // A server must notice within seconds that the owner's machine has gone. The plans must not depend on how full a table was.
    private const string Settings = """
        SET tcp_keepalives_idle = 5; SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 5; SET tcp_user_timeout = 15000;
        SET idle_session_timeout = 0; SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off; SET enable_bitmapscan = off; SET jit = off;
        SET default_transaction_isolation = 'read committed';
        SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'
        """;

    private const string NextEpoch = "INSERT INTO @.owners VALUES ($1, 1, 0) ON CONFLICT (name) DO UPDATE SET epoch = owners.epoch + 1 RETURNING epoch";
    private const string Session = "pid || ' ' || extract(epoch FROM backend_start)";
    private static readonly TimeSpan StandbyPause = TimeSpan.FromMilliseconds(250);

    private NpgsqlConnection? connection;
    private string? session;
    private long? epoch;

    /// <summary>The connection that holds the lock. If the last one broke, its session is ended first, so that none of its commits is still to land.</summary>
    /// <exception cref="OwnershipLostException">Another process has had the lock.</exception>
    public NpgsqlConnection Connection => connection is { State: ConnectionState.Open } open ? open : Reconnect();

    public string Name => name;

    /// <summary>The name of one of those that share a thing.</summary>
    public static string MemberOf(string shared, string member) => $"{shared} of {member}";

    /// <summary>Waits, as a standby, until the lock is free.</summary>
    public async Task AcquireAsync(CancellationToken cancel)
    {
        for (var isStandby = false; !TryAcquire(isStandby); isStandby = true)
        {
            if (!isStandby)
            {
                StandingBy(database.Logger, shared ?? name, database);
            }

            await Task.Delay(StandbyPause, cancel).ConfigureAwait(false);
        }
    }

    /// <summary>Takes the lock if it is free.</summary>
    /// <param name="isStandby">Whether it has reached the server before, and so waits out an outage too.</param>
    public bool TryAcquire(bool isStandby = false)
    {
        try
        {
            if (connection is not { State: ConnectionState.Open })
            {
                database.Prepare(Open(), mayCreate: true);
            }

            if (!TryLock())
            {
                return false;
            }

            // The owner that it has waited for may have been a later release.
            database.Prepare(connection!, mayCreate: false);

            // Whoever had it before, and has only lost its connection, must find that out.
            _ = shared is null ? database.Ask(connection!, "DELETE FROM @.owners WHERE starts_with(name, $1)", MemberOf(name, "")) : database.Ask(connection!, NextEpoch, shared);
            epoch = (long)database.Ask(connection!, NextEpoch, name)!;
            return true;
        }
        catch (NpgsqlException failure)
        {
            Dispose();
            return isStandby ? false : throw new StorageException($"{database} cannot be opened: {failure.Message}", failure);
        }
    }

    public void Dispose()
    {
        try
        {
            // A pool would keep the session, and its lock, until the connection is next used.
            _ = connection is { State: ConnectionState.Open } ? database.Ask(connection, "SELECT pg_advisory_unlock_all(); RESET ALL") : null;
        }
        catch (NpgsqlException)
        {
            // The lock has gone with the session.
        }

        connection?.Dispose();
        connection = null;
    }

    [LoggerMessage(1, LogLevel.Warning, "Another process owns '{Name}' in {Database}, so this one waits as a standby")]
    private static partial void StandingBy(ILogger logger, string name, Database database);

    private NpgsqlConnection Open()
    {
        Dispose();
        using var apart = Database.OutsideCallersTransaction();
        connection = database.Source.OpenConnection();
        database.Ask(connection, Settings);
        return connection;
    }

    private bool TryLock()
    {
        if (shared is not null && database.Ask(connection!, "SELECT pg_try_advisory_lock_shared($1)", Text.LockOf(database.Schema, shared)) is false)
        {
            return false;
        }

        var locked = database.Ask(connection!, $"SELECT CASE WHEN pg_try_advisory_lock($1) THEN {Session} END FROM pg_stat_activity WHERE pid = pg_backend_pid()", Text.LockOf(database.Schema, name)) as string;
        session = locked ?? session;
        return locked is not null;
    }

    private NpgsqlConnection Reconnect()
    {
        try
        {
            var fresh = Open();
            if (database.Ask(fresh, $"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE {Session} = $1 AND pid <> pg_backend_pid()", session) is false)
            {
                throw new TimeoutException("The server has not yet ended the session that was lost.");
            }

            return TryLock() && database.Ask(fresh, "SELECT epoch FROM @.owners WHERE name = $1", name) as long? == epoch ? fresh : throw new OwnershipLostException();
        }
        catch (Exception)
        {
            Dispose();
            throw;
        }
    }
}
