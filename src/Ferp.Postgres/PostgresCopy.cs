using System.Security.Cryptography;
using System.Text;
using NpgsqlTypes;

namespace Ferp.Postgres;

/// <summary>Moves data from SQLite to PostgreSQL. No host may be running on either. It is all copied and checked in one transaction, or none of it is.</summary>
public static class PostgresCopy
{
    // Each column has a mark for its type: # for a number, and {} for JSON.
    private static readonly (string Table, string Columns)[] Copied =
    [
        ("keys", "row# kind key stamp# version# json{} checksum tags{} deadlines{} due# expires# awake# life# changed#"),
        ("tags", "kind key tag"),
        ("ids", "kind key id expires# type version# json{} message{}"),
        ("outbox", "kind key to_kind to_key row# type version# json{} trace id tries# error parked_at# queue state# due# life# posted#"),
        ("history", "kind key turn# at# expires# name source message_type message_version# message_json{} version# json{} trace traffic{}"),
        ("replaced_keys", "kind key version# json{} checksum"),
        ("unloadable", "kind key error tries# since#"),
    ];

    /// <summary>Copies a file of keys, with their tags, ids, deadlines, outbox and history, into a schema that has no keys.</summary>
    /// <param name="path">The file, whose data is left as it is.</param>
    /// <param name="to">Where to. It needs a connection string.</param>
    /// <param name="cancel">Gives up, and copies nothing.</param>
    /// <returns>How many keys were copied.</returns>
    /// <exception cref="StorageException">Either is in use, the schema has keys, or the copy failed or differs.</exception>
    public static Task<long> KeysAsync(string path, PostgresOptions to, CancellationToken cancel = default) => CopyAsync(path, to, PostgresKeys.Owner, async (full, database, connection) =>
    {
        // The reader refuses any other file, where opening it would make it one of keys.
        var source = new SqliteKeys(full);
        await using (source.ConfigureAwait(false))
        {
            var reader = source.NewReader();
            await using (reader.ConfigureAwait(false))
            {
                await reader.NextDueAsync("").ConfigureAwait(false);
            }

            await source.OpenAsync(null, cancel).ConfigureAwait(false);
            var counts = Array.ConvertAll(Copied, each => CopyTable(source.Sql, database, connection, each.Table, each.Columns.Split(' '), cancel));
            database.Ask(connection, "UPDATE @.owners SET stamp = stamp + $2 WHERE name = $1", PostgresKeys.Owner, source.LastStamp());
            foreach (var table in (string[])["keys", "outbox"])
            {
                database.Ask(connection, $"SELECT setval(pg_get_serial_sequence('@.{table}', 'row'), coalesce(max(row), 0) + 1) FROM @.{table}");
            }

            return counts[0];
        }
    });

    /// <summary>Copies a single store's file, with its deadlines and outbox, to a name that has no state.</summary>
    /// <param name="path">The file, whose data is left as it is.</param>
    /// <param name="name">The name that <c>PersistToPostgres</c> will be given.</param>
    /// <param name="to">Where to. It needs a connection string.</param>
    /// <param name="cancel">Gives up, and copies nothing.</param>
    /// <exception cref="StorageException">Either is in use, the name has a state, or the copy failed or differs.</exception>
    public static Task StoreAsync(string path, string name, PostgresOptions to, CancellationToken cancel = default) =>
        CopyAsync(path, to, PostgresState.OwnerOf(TextLimits.Name(name, "A store")), async (full, database, connection) =>
        {
            var source = new SqliteStorage(full);
            await using (source.ConfigureAwait(false))
            {
                var state = await source.ReadAsync(cancel).ConfigureAwait(false) ?? throw new StorageException("The file holds no state.");
                return !PostgresState.Write(database, connection, name, state, null) ? throw new StorageException($"The store '{name}' has a state there already.")
                    : PostgresState.Read(database, connection, name) == state ? 1L
                    : throw new StorageException("The copy differs from the file.");
            }
        });

    private static async Task<long> CopyAsync(string path, PostgresOptions to, string owner, Func<string, Database, NpgsqlConnection, Task<long>> copy)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        ArgumentNullException.ThrowIfNull(to);
        var database = new Database(to, null);
        await using (database.ConfigureAwait(false))
        {
            try
            {
                await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
                using var ownership = new Ownership(database, owner);
                var connection = !File.Exists(path) ? throw new StorageException("There is no such file.")
                    : ownership.TryAcquire() ? ownership.Connection
                    : throw new StorageException("A host is running there. Stop it first.");
                using var transaction = connection.BeginTransaction();
                var count = await copy(Path.GetFullPath(path), database, connection).ConfigureAwait(false);
                transaction.Commit();
                return count;
            }
            catch (Exception failure) when (failure is StorageException or System.Data.Common.DbException)
            {
                throw new StorageException($"'{path}' was not copied to {database}. {failure.Message}", failure);
            }
        }
    }

    private static long CopyTable(Statements source, Database database, NpgsqlConnection connection, string table, string[] columns, CancellationToken cancel)
    {
        var names = string.Join(", ", columns.Select(column => column.TrimEnd('#', '{', '}')));
        var types = Array.ConvertAll(columns, column => column[^1] switch { '#' => NpgsqlDbType.Bigint, '}' => NpgsqlDbType.Json, _ => NpgsqlDbType.Text });
        var (written, read) = (default(Digest), default(Digest));
        if (database.Ask(connection, $"SELECT 1 FROM @.{table} LIMIT 1") is not null)
        {
            throw new StorageException($"Its table '{table}' has rows already. Copy to a new schema.");
        }

        using (var rows = connection.BeginBinaryImport(database.Qualify($"COPY @.{table} ({names}{(table == "outbox" ? ", lane" : "")}) FROM STDIN (FORMAT binary)")))
        {
            rows.Timeout = Timeout.InfiniteTimeSpan;
            source.Each($"SELECT {names} FROM {table}", row =>
            {
                cancel.ThrowIfCancellationRequested();
                var values = types.Select((type, column) => type is NpgsqlDbType.Bigint ? (object?)row.NumberOrNull(column) : row.TextOrNull(column)).ToArray();
                written.Add(values);
                rows.StartRow();
                foreach (var (value, type) in values.Zip(types))
                {
                    rows.Write(value is string text ? Text.Escape(text) : value ?? DBNull.Value, type);
                }

                if (table == "outbox")
                {
                    rows.Write(Text.LaneOf(row.Name(0), row.Name(2) is { Kind: not "" } to ? to : null));
                }
            });
            rows.Complete();
        }

        using var command = database.Command(connection, $"SELECT {names} FROM @.{table}");
        command.CommandTimeout = 0;
        using var copies = command.ExecuteReader();
        while (copies.Read())
        {
            read.Add(types.Select((type, column) => type is NpgsqlDbType.Bigint ? (object?)copies.NumberOrNull(column) : copies.TextOrNull(column)));
        }

        return read == written ? read.Count : throw new StorageException($"The copy of the table '{table}' differs from the file's.");
    }

    /// <summary>A sum of rows' hashes, which does not depend on their order.</summary>
    private record struct Digest(long Count, UInt128 Sum)
    {
        public void Add(IEnumerable<object?> row) => (Count, Sum) = (Count + 1, Sum + BitConverter.ToUInt128(SHA256.HashData(
            Encoding.UTF8.GetBytes(string.Concat(row.Select(value => value is string text ? $"{text.Length}:{text}" : FormattableString.Invariant($"{value};")))))));
    }
}
