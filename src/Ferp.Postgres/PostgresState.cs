using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ferp.Postgres;

/// <summary>Holds one store's state in a row. Its first read waits until this process owns that.</summary>
internal sealed partial class PostgresState(Database database, string name) : IStateStorage
{
    private static readonly TimeSpan CheckPeriod = TimeSpan.FromSeconds(1);

    private readonly Ownership ownership = new(database, OwnerOf(name));
    private readonly Lock gate = new();
    private Timer? check;
    private bool isClosed;

    public static string OwnerOf(string name) => $"store {name}";

    public static StoredState? Read(Database database, NpgsqlConnection connection, string name)
    {
        using var command = database.Command(connection, "SELECT stamp, version, json FROM @.states WHERE name = $1", name);
        using var row = command.ExecuteReader();
        return row.Read() ? new(row.Text(0), row.Int(1), row.Text(2)) : null;
    }

    public static bool Write(Database database, NpgsqlConnection connection, string name, StoredState state, string? expectedStamp) => database.Ask(
        connection,
        """
        WITH made AS (INSERT INTO @.states SELECT $1, $2, $3, $4::json WHERE $5 IS NULL ON CONFLICT DO NOTHING RETURNING 1),
        changed AS (UPDATE @.states SET stamp = $2, version = $3, json = $4::json WHERE name = $1 AND stamp = $5 RETURNING 1),
        kept AS (
            INSERT INTO @.replaced_states SELECT $1, $6, $7, $8::json FROM changed WHERE $6 IS NOT NULL
            ON CONFLICT (name, version) DO UPDATE SET stamp = excluded.stamp, json = excluded.json)
        SELECT 1 FROM made UNION ALL SELECT 1 FROM changed
        """,
        name, state.Stamp, state.Version, state.Json, expectedStamp, new Number(state.Replaced?.Version), state.Replaced?.Stamp, state.Replaced?.Json) is not null;

    public async ValueTask<StoredState?> ReadAsync(CancellationToken cancel)
    {
        if (check is null)
        {
            await ownership.AcquireAsync(cancel).ConfigureAwait(false);
            check = new(_ => Check(), null, CheckPeriod, CheckPeriod);
        }

        return await UseAsync(connection => Read(database, connection, name), cancel).ConfigureAwait(false);
    }

    public ValueTask<bool> TryWriteAsync(StoredState state, string? expectedStamp, CancellationToken cancel) =>
        UseAsync(connection => Write(database, connection, name, state, expectedStamp), cancel);

    public ValueTask DisposeAsync()
    {
        lock (gate)
        {
            isClosed = true;
            check?.Dispose();
            ownership.Dispose();
        }

        return database.DisposeAsync();
    }

    public override string ToString() => $"'{name}' in {database}";

    [LoggerMessage(2, LogLevel.Critical, "Another process has taken over the store {Storage}, so this host is stopping")]
    private static partial void Superseded(ILogger logger, PostgresState storage);

    private ValueTask<T> UseAsync<T>(Func<NpgsqlConnection, T> use, CancellationToken cancel) => new(Task.Run(
        () =>
        {
            lock (gate)
            {
                ObjectDisposedException.ThrowIf(isClosed, this);
                return use(ownership.Connection);
            }
        },
        cancel));

    /// <summary>A store that is only read must still find out that its subscriptions now run elsewhere too.</summary>
    private void Check()
    {
        if (!gate.TryEnter())
        {
            return;
        }

        try
        {
            _ = isClosed ? null : database.Ask(ownership.Connection, "SELECT 1");
        }
        catch (OwnershipLostException)
        {
            check!.Dispose();
            Superseded(database.Logger, this);
            _ = Task.Run(() => database.Services?.GetService<IHostApplicationLifetime>()?.StopApplication());
        }
        catch (Exception)
        {
            // The next check connects again, and a write says why it cannot.
        }
        finally
        {
            gate.Exit();
        }
    }
}
