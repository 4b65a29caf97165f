using Microsoft.Data.Sqlite;

namespace Ferp.Persistence;

/// <summary>Runs SQL that has no parameters.</summary>
internal static class SqliteCommands
{
    public static object? Ask(this SqliteConnection connection, string sql)
    {
        using var command = new SqliteCommand(sql, connection);
        return command.ExecuteScalar();
    }

    public static void Run(this SqliteConnection connection, string statements)
    {
        using var command = new SqliteCommand(statements, connection);
        using var results = command.ExecuteReader();
        while (results.NextResult())
        {
            // ExecuteNonQuery would swallow the failure of any statement after the first that gives rows.
        }
    }
}
