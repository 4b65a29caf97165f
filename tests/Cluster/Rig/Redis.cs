using Ferp.Tests.Durability;

namespace Ferp.Tests.Cluster;

/// <summary>A test that needs <c>redis-server</c>. Without it the test is skipped, or fails if <c>FERP_NO_SKIP</c> is 1.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class RedisFactAttribute : FactAttribute
{
    public RedisFactAttribute()
    {
        var found = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).Any(folder => File.Exists(Path.Combine(folder, Redis.Program)));
        Skip = found || Environment.GetEnvironmentVariable("FERP_NO_SKIP") == "1" ? null : $"{Redis.Program} is not on PATH. Install it to run this test.";
    }
}

/// <summary>A Redis server of a test's own, on loopback.</summary>
public sealed class Redis : IDisposable
{
    public const string Program = "redis-server";

    private readonly Folder folder = new();
    private readonly int port = Ports.Next();
    private readonly Running server;

    public Redis() => server = new(Program, "--bind", "127.0.0.1", "--port", $"{port}", "--save", "", "--dir", folder[""]);

    public async Task<string> AddressAsync()
    {
        await server.ReadAsync(line => line.Contains("Ready to accept connections", StringComparison.Ordinal));
        return $"127.0.0.1:{port}";
    }

    public void Dispose()
    {
        server.Dispose();
        folder.Dispose();
    }
}
