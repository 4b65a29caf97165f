using Ferp.Postgres;
using Npgsql;

namespace Ferp.Scale;

/// <summary>Where one contender keeps its sagas: a SQLite file, or else a new database on a PostgreSQL server, which is dropped afterwards.</summary>
internal sealed class Place : IDisposable
{
    private readonly string name = $"ferp_scale_{Guid.NewGuid():N}";
    private readonly string? server;

    public Place(Scratch scratch, string? server)
    {
        (this.server, File) = (server, scratch[name]);
        if (server is null)
        {
            Measure.Number(File, "PRAGMA journal_mode = WAL");
        }
        else
        {
            Ask(server, $"CREATE DATABASE {name}");
            Postgres = new NpgsqlConnectionStringBuilder(server) { Database = name }.ConnectionString;
        }
    }

    public string File { get; }

    public string? Postgres { get; }

    public long Number(string sql) => Postgres is null ? Measure.Number(File, sql) : (long)Ask(Postgres, $"SET search_path = public, ferp, wolverine; {sql}")!;

    public void AddStores(IServiceCollection services) => _ = Postgres is null ? services.AddFerpStores(File) : services.AddFerpPostgres(Postgres);

    public void Dispose() => _ = server is null ? null : Ask(server, $"DROP DATABASE {name} WITH (FORCE)");

    private static object? Ask(string connectionString, string sql)
    {
        using var connection = new NpgsqlConnection($"{connectionString};Pooling=false");
        connection.Open();
        using var command = new NpgsqlCommand(sql, connection);
        return command.ExecuteScalar();
    }
}
