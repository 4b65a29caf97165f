using Microsoft.Data.Sqlite;

namespace Ferp.Tests.Durability;

/// <summary>A folder that lasts as long as a test.</summary>
public sealed class Folder : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("ferp-");

    public string this[string name] => Path.Combine(folder.FullName, name);

    /// <summary>Runs SQL on a file as another program would.</summary>
    public object? Sql(string name, string sql)
    {
        using var connection = new SqliteConnection($"Data Source={this[name]};Pooling=false");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        return command.ExecuteScalar();
    }

    public void Dispose() => folder.Delete(recursive: true);
}
