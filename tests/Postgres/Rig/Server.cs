using System.Diagnostics;
using Ferp.Tests.Cluster;
using Npgsql;

namespace Ferp.Tests.Keys;

/// <summary>A real PostgreSQL on loopback, in a scratch folder. It ends, and removes its folder, when this process closes its input or dies.</summary>
public sealed class Server : IDisposable
{
    // Each line of input restarts it as a crash would.
    private const string Script = """
        set -e
        data=$(mktemp -d /tmp/ferp-postgres-XXXXXX); trap '"$1/pg_ctl" -D "$data" -s -m immediate stop; rm -rf "$data"' EXIT
        "$1/initdb" -D "$data" -U ferp -A trust -E UTF8 --no-locale --no-sync > /dev/null
        start() { "$1/pg_ctl" -D "$data" -l "$data/log" -s -o "-h 127.0.0.1 -p $2 -k '' -c fsync=off -c max_connections=200" start; echo ready; }
        start "$@"
        while read -r _; do "$1/pg_ctl" -D "$data" -s -m immediate stop; start "$@"; done
        """;

    private static readonly string? Programs = (Directory.Exists("/usr/lib/postgresql") ? Directory.GetDirectories("/usr/lib/postgresql").Select(version => $"{version}/bin") : [])
        .Concat((Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator))
        .FirstOrDefault(folder => File.Exists(Path.Combine(folder, "initdb")));

    private static readonly Lazy<Server> Common = new(() => new());

    private readonly Process process;

    public Server()
    {
        // PostgreSQL refuses to run as root.
        var port = Ports.Next();
        string[] command = [.. Environment.IsPrivilegedProcess ? ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"] : (string[])[], "sh", "-c", Script, "sh", Programs!, $"{port}"];
        process = Process.Start(new ProcessStartInfo(command[0], command[1..]) { RedirectStandardInput = true, RedirectStandardOutput = true, WorkingDirectory = "/" })!;
        ConnectionString = $"Host=127.0.0.1;Port={port};Username=ferp;Database=postgres;SSL Mode=Disable;GSS Encryption Mode=Disable";
        Assert.Equal("ready", process.StandardOutput.ReadLine());
    }

    public static string? WhyUnavailable =>
        Programs is not null || Environment.GetEnvironmentVariable("FERP_NO_SKIP") == "1" ? null : "PostgreSQL's initdb is not on PATH or under /usr/lib/postgresql. Install it to run this test.";

    /// <summary>The server of the tests that do not harm it.</summary>
    public static Server Shared => Common.Value;

    public string ConnectionString { get; }

    public PostgresOptions NewSchema() => new() { ConnectionString = ConnectionString, Schema = $"test_{Guid.NewGuid():N}" };

    public void Crash()
    {
        process.StandardInput.WriteLine();
        Assert.Equal("ready", process.StandardOutput.ReadLine());
        using var pooled = new NpgsqlConnection(ConnectionString);
        NpgsqlConnection.ClearPool(pooled);
    }

    /// <summary>Runs SQL in a schema, as another program would.</summary>
    public object? Sql(string schema, string sql)
    {
        using var connection = new NpgsqlConnection(ConnectionString);
        connection.Open();
        using var command = new NpgsqlCommand($"SET search_path = {schema}; {sql}", connection);
        return command.ExecuteScalar();
    }

    public void Dispose()
    {
        process.StandardInput.Close();
        process.WaitForExit();
        process.Dispose();
    }
}

[AttributeUsage(AttributeTargets.Method)]
public sealed class ServerFactAttribute : Xunit.FactAttribute
{
    public ServerFactAttribute() => Skip = Server.WhyUnavailable;
}

[AttributeUsage(AttributeTargets.Method)]
public sealed class ServerTheoryAttribute : Xunit.TheoryAttribute
{
    public ServerTheoryAttribute() => Skip = Server.WhyUnavailable;
}
