using System.Buffers;
using System.Text;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Ferp.Persistence;

/// <summary>
/// A connection's prepared statements, for one thread at a time. Values are always bound, and text goes in and out with its length, so
/// a NUL in a key is just a character. A command object for each would cost several times what SQLite does.
/// </summary>
internal sealed class Statements : IDisposable
{
    private const int PatienceInMilliseconds = 5000;
    private const int StablePlans = 1007; // SQLITE_DBCONFIG_ENABLE_QPSG

    private readonly Dictionary<string, sqlite3_stmt> prepared = new(ReferenceEqualityComparer.Instance);
    private readonly SqliteConnection connection;
    private readonly sqlite3 database;

    public Statements(SqliteConnection connection)
    {
        (this.connection, database) = (connection, connection.Handle!);
        raw.sqlite3_busy_timeout(database, PatienceInMilliseconds);

        // Otherwise SQLite compiles a statement again each time that a new value is bound to its LIMIT, in case a better plan has become possible.
        raw.sqlite3_db_config(database, StablePlans, 1, out _);
    }

    public bool IsInTransaction => raw.sqlite3_get_autocommit(database) == 0;

    public long LastRow => raw.sqlite3_last_insert_rowid(database);

    /// <summary>Runs a constant statement, and gives how many rows it changed.</summary>
    public int Run(string sql, params ReadOnlySpan<object?> values)
    {
        var statement = Bind(sql, values);
        try
        {
            Step(statement);
            return raw.sqlite3_changes(database);
        }
        finally
        {
            raw.sqlite3_reset(statement);
        }
    }

    public List<T> Query<T>(string sql, Func<Columns, T> read, params ReadOnlySpan<object?> values)
    {
        var (statement, rows) = (Bind(sql, values), new List<T>());
        try
        {
            while (Step(statement))
            {
                rows.Add(read(new(statement)));
            }

            return rows;
        }
        finally
        {
            raw.sqlite3_reset(statement);
        }
    }

    /// <summary>Visits more rows than would fit in memory.</summary>
    public void Each(string sql, Action<Columns> visit)
    {
        var statement = Bind(sql, []);
        while (Step(statement))
        {
            visit(new(statement));
        }
    }

    public long? Number(string sql, params ReadOnlySpan<object?> values) => Query(sql, static row => row.NumberOrNull(0), values) is [var first, ..] ? first : null;

    public void Dispose()
    {
        foreach (var statement in prepared.Values)
        {
            statement.Dispose();
        }

        connection.Dispose();
    }

    private static int BindText(sqlite3_stmt statement, int index, string text)
    {
        var bytes = ArrayPool<byte>.Shared.Rent(Encoding.UTF8.GetByteCount(text) + 1);
        var result = raw.sqlite3_bind_text(statement, index, bytes.AsSpan(0, Encoding.UTF8.GetBytes(text, bytes)));
        ArrayPool<byte>.Shared.Return(bytes);
        return result;
    }

    private sqlite3_stmt Bind(string sql, ReadOnlySpan<object?> values)
    {
        if (!prepared.TryGetValue(sql, out var statement))
        {
            SqliteException.ThrowExceptionForRC(raw.sqlite3_prepare_v2(database, sql, out statement), database);
            prepared[sql] = statement;
        }

        for (var i = 1; i <= values.Length; i++)
        {
            SqliteException.ThrowExceptionForRC(
                values[i - 1] switch
                {
                    null => raw.sqlite3_bind_null(statement, i),
                    string text => BindText(statement, i, text),
                    var number => raw.sqlite3_bind_int64(statement, i, Convert.ToInt64(number, provider: null)),
                },
                database);
        }

        return statement;
    }

    private bool Step(sqlite3_stmt statement)
    {
        var result = raw.sqlite3_step(statement);
        SqliteException.ThrowExceptionForRC(result, database);
        return result == raw.SQLITE_ROW;
    }

    /// <summary>The row that a statement is on.</summary>
    internal readonly struct Columns(sqlite3_stmt statement)
    {
        public string Text(int column) => Encoding.UTF8.GetString(raw.sqlite3_column_blob(statement, column));

        public string? TextOrNull(int column) => IsNull(column) ? null : Text(column);

        public long Number(int column) => raw.sqlite3_column_int64(statement, column);

        public int Int(int column) => (int)Math.Clamp(Number(column), int.MinValue, int.MaxValue);

        public long? NumberOrNull(int column) => IsNull(column) ? null : Number(column);

        public KeyName Name(int column) => new(Text(column), Text(column + 1));

        public Payload? Payload(int column) => IsNull(column) ? null : new(Text(column), Int(column + 1), Text(column + 2));

        private bool IsNull(int column) => raw.sqlite3_column_type(statement, column) == raw.SQLITE_NULL;
    }
}
