using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Ferp.Functional;
using Ferp.Orleans;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using StackExchange.Redis;

namespace Ferp.Benchmarks.Durability;

public enum GrainStorage
{
    Memory,

    /// <summary>A <c>redis-server</c> from the PATH, on loopback. It writes nothing to disk, which would hide the grains' own cost.</summary>
    Redis,
}

/// <summary>One silo in this process.</summary>
internal sealed class LocalSilo : IAsyncDisposable
{
    private readonly int redisPort = FreePort();
    private Process? redis;
    private IHost host = null!;

    public IGrainFactory Grains => host.Services.GetRequiredService<IGrainFactory>();

    private ConfigurationOptions RedisOptions => ConfigurationOptions.Parse($"127.0.0.1:{redisPort},allowAdmin=true,asyncTimeout=30000");

    public async Task StartAsync(GrainStorage storage, App<Account, Deposit> app)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.UseOrleans(silo =>
        {
            silo.UseLocalhostClustering(FreePort(), gatewayPort: 0).AddFerp(Account.Kind, _ => app);
            _ = storage is GrainStorage.Memory
                ? silo.AddMemoryGrainStorageAsDefault().UseInMemoryReminderService()
                : silo.AddRedisGrainStorageAsDefault(options => options.ConfigurationOptions = RedisOptions)
                    .UseRedisReminderService(options => options.ConfigurationOptions = RedisOptions);
        });
        host = builder.Build();
        if (storage is GrainStorage.Redis)
        {
            redis = Process.Start(new ProcessStartInfo("redis-server", ["--bind", "127.0.0.1", "--port", $"{redisPort}", "--save", ""]) { RedirectStandardOutput = true })!;
            while (await redis.StandardOutput.ReadLineAsync() is { } line && !line.Contains("Ready to accept", StringComparison.Ordinal))
            {
            }
        }

        await host.StartAsync();
    }

    public async Task<long> RedisBytesAsync()
    {
        await using var connection = await ConnectionMultiplexer.ConnectAsync(RedisOptions);
        var info = await connection.GetServers()[0].InfoAsync("memory");
        return long.Parse(info[0].Single(each => each.Key == "used_memory").Value, provider: null);
    }

    public async ValueTask DisposeAsync()
    {
        try
        {
            await host.StopAsync();
            host.Dispose();
        }
        finally
        {
            redis?.Kill();
            redis?.Dispose();
        }
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }
}
