using System.Collections.Concurrent;
using System.Text;
using System.Transactions;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using NpgsqlTypes;

namespace Ferp.Postgres;

/// <summary>One schema on one server. In its SQL, <c>@</c> stands for the schema. Values are always bound.</summary>
internal sealed class Database : IAsyncDisposable
{
    private readonly PostgresOptions options;
    private readonly ConcurrentDictionary<string, string> qualified = [];

    public Database(PostgresOptions options, IServiceProvider? services)
    {
        (this.options, Schema, Services) = (options, options.CheckedSchema(), services);
        Logger = services?.GetService<ILoggerFactory>()?.CreateLogger("Ferp.Postgres") ?? NullLogger.Instance;
        Source = options.ConnectionString is { } given
            ? OwnSource(new(given))
            : services?.GetService<NpgsqlDataSource>() ?? throw new InvalidOperationException("PostgresOptions has no ConnectionString, and there is no NpgsqlDataSource service. Give one or the other.");
        if (new NpgsqlConnectionStringBuilder(Source.ConnectionString).Multiplexing)
        {
            throw new InvalidOperationException($"The connections to {this} use Multiplexing, and the owner's lock needs a session of its own. Turn that off.");
        }
    }

    public string Schema { get; }

    public NpgsqlDataSource Source { get; }

    public IServiceProvider? Services { get; }

    public ILogger Logger { get; }

    /// <summary>A connection that is opened in a caller's <see cref="TransactionScope"/> would join it, and read its old snapshot.</summary>
    public static TransactionScope OutsideCallersTransaction() => new(TransactionScopeOption.Suppress, TransactionScopeAsyncFlowOption.Enabled);

    public static void Bind(NpgsqlParameterCollection parameters, ReadOnlySpan<object?> values)
    {
        foreach (var value in values)
        {
            // A null has the type that a value would, so that one prepared statement serves both.
            parameters.Add(value switch
            {
                null => new NpgsqlParameter { NpgsqlDbType = NpgsqlDbType.Text, Value = DBNull.Value },
                string text => new NpgsqlParameter<string> { TypedValue = Text.Escape(WellFormed(text)) },
                string?[] texts => new NpgsqlParameter<string?[]> { TypedValue = Array.ConvertAll(texts, static text => text is null ? null : Text.Escape(WellFormed(text))) },
                long?[] numbers => new NpgsqlParameter<long?[]> { TypedValue = numbers },
                int[] numbers => new NpgsqlParameter<int[]> { TypedValue = numbers },
                Guid lane => new NpgsqlParameter<Guid> { TypedValue = lane },
                Number number => new NpgsqlParameter { NpgsqlDbType = NpgsqlDbType.Bigint, Value = number.Value ?? (object)DBNull.Value },
                _ => new NpgsqlParameter<long> { TypedValue = Convert.ToInt64(value, provider: null) },
            });
        }
    }

    public string Qualify(string sql) => qualified.GetOrAdd(sql, static (sql, schema) => sql.Replace("@.", $"\"{schema}\".", StringComparison.Ordinal), Schema);

    public NpgsqlCommand Command(NpgsqlConnection connection, string sql, params ReadOnlySpan<object?> values)
    {
        var command = new NpgsqlCommand(Qualify(sql), connection);
        Bind(command.Parameters, values);
        return command;
    }

    public object? Ask(NpgsqlConnection connection, string sql, params ReadOnlySpan<object?> values)
    {
        using var command = Command(connection, sql, values);
        return command.ExecuteScalar();
    }

    /// <summary>Runs a statement that is safe to run twice, on a pooled connection.</summary>
    public async ValueTask<List<T>> QueryAsync<T>(string sql, Func<NpgsqlDataReader, T> read, params object?[] values)
    {
        using var apart = OutsideCallersTransaction();
        for (var isRetry = false; ; isRetry = true)
        {
            try
            {
                using var command = Source.CreateCommand(Qualify(sql));
                Bind(command.Parameters, values);
                var reader = await command.ExecuteReaderAsync().ConfigureAwait(false);
                await using (reader.ConfigureAwait(false))
                {
                    List<T> rows = [];
                    while (await reader.ReadAsync().ConfigureAwait(false))
                    {
                        rows.Add(read(reader));
                    }

                    return rows;
                }
            }
            catch (NpgsqlException failure) when (!isRetry && failure.IsTransient && failure.InnerException is not TimeoutException)
            {
                // After the server has restarted, every pooled connection is dead, and the first to find out clears them all.
            }
            catch (Exception failure) when (failure is NpgsqlException or ObjectDisposedException)
            {
                throw new StorageException($"Keys cannot be read from {this}: {failure.Message}", failure);
            }
        }
    }

    /// <summary>Makes the tables if they are missing, and refuses those of a later release.</summary>
    public void Prepare(NpgsqlConnection connection, bool mayCreate)
    {
        if (connection.PostgreSqlVersion.Major < 14 || connection.PostgresParameters["server_encoding"] != "UTF8")
        {
            throw new StorageException($"{this} is on PostgreSQL {connection.PostgreSqlVersion} in {connection.PostgresParameters["server_encoding"]}. It needs version 14 or later, and a database in UTF8.");
        }

        if (Ask(connection, "SELECT 1 FROM pg_tables WHERE schemaname = $1 AND tablename = 'format'", Schema) is null)
        {
            _ = mayCreate && options.CreatesSchema
                ? Ask(connection, options.Script())
                : throw new StorageException($"The tables of {this} are missing. Run the SQL that PostgresOptions.Script gives, or start a host that may create them.");
        }

        if (Ask(connection, "SELECT version FROM @.format") is not Tables.Format and var format)
        {
            throw new StorageException($"The tables of {this} have format {format}, and this release reads format {Tables.Format}. They have been left as they are. Upgrade Ferp.Postgres.");
        }
    }

    public ValueTask DisposeAsync() => options.ConnectionString is null ? default : Source.DisposeAsync();

    public override string ToString() => options.ToString();

    /// <summary>A few connections serve any number of callers, and leave the server's others to the app and the standby.</summary>
    private static NpgsqlDataSource OwnSource(NpgsqlConnectionStringBuilder given)
    {
        var usual = new NpgsqlConnectionStringBuilder();
        given.MaxAutoPrepare = given.MaxAutoPrepare == usual.MaxAutoPrepare ? 64 : given.MaxAutoPrepare;
        given.MaxPoolSize = Math.Max(given.MaxPoolSize == usual.MaxPoolSize ? 10 : given.MaxPoolSize, Math.Max(given.MinPoolSize, 3));
        given.NoResetOnClose = true;

        // Most commits then reach the server in one piece.
        given.WriteBufferSize = given.WriteBufferSize == usual.WriteBufferSize ? 64 * 1024 : given.WriteBufferSize;
        return new NpgsqlDataSourceBuilder(given.ConnectionString).ConfigureTypeLoading(types => types.EnableTypeLoading(false)).Build();
    }

    // Keys, ids and tags have been checked. An error's message may hold anything.
    private static string WellFormed(string text) => text.AsSpan().ContainsAnyInRange('\uD800', '\uDFFF') ? Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text)) : text;
}

/// <summary>A number that may be null.</summary>
internal readonly record struct Number(long? Value);

internal static class Columns
{
    public static string Text(this NpgsqlDataReader row, int column) => Postgres.Text.Unescape(row.GetString(column));

    public static string? TextOrNull(this NpgsqlDataReader row, int column) => row.IsDBNull(column) ? null : row.Text(column);

    public static long? NumberOrNull(this NpgsqlDataReader row, int column) => row.IsDBNull(column) ? null : row.GetInt64(column);

    public static int Int(this NpgsqlDataReader row, int column) => (int)Math.Clamp(row.GetInt64(column), int.MinValue, int.MaxValue);

    public static KeyName Name(this NpgsqlDataReader row, int column) => new(row.Text(column), row.Text(column + 1));

    public static Payload? Payload(this NpgsqlDataReader row, int column) => row.IsDBNull(column) ? null : new(row.Text(column), row.Int(column + 1), row.Text(column + 2));
}
