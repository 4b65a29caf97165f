using System.Globalization;
using Ferp.Tests.Durability;
using Orleans.Configuration;
using Orleans.Runtime;
using StackExchange.Redis;

namespace Ferp.Tests.Cluster;

public sealed class FailoverTests
{
    private const int Keys = 1000;
    private const int Rounds = 4;
    private const int Callers = 50;
    private const int Clocks = 50;

    [RedisFact]
    [Trait("Category", "Long")]
    public async Task With_a_silo_killed_under_load_each_acknowledged_message_is_there_once_and_timers_resume()
    {
        using var redis = new Redis();
        var address = await redis.AddressAsync();

        // The victim is slow to accuse, so that a busy machine cannot make it declare the survivor dead.
        using var survivor = StartSilo(address, missedProbes: 3);
        await survivor.ReadAsync(line => line == "ready");
        using var victim = StartSilo(address, missedProbes: 100);
        await victim.ReadAsync(line => line == "ready");
        using var client = await ConnectAsync(address);
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(3));
        var grains = client.Services.GetRequiredService<IGrainFactory>();

        // The clocks get no other call, so only their reminders can bring them back.
        await Task.WhenAll(Enumerable.Range(0, Clocks).Select(clock => SendAsync($"clock{clock}", 0)));
        var heard = await victim.ReadAsync(line => line.StartsWith("tick", StringComparison.Ordinal));

        var (acknowledged, killAt) = (0, new Random(6).Next(Keys + Callers, 2 * Keys));
        await EachKeyAsync(Rounds, async (key, round) =>
        {
            await SendAsync(key, round);
            if (Interlocked.Increment(ref acknowledged) == killAt)
            {
                victim.Kill();
            }
        });

        // The first round's ids were stored by both silos, and must hold on the survivor.
        await EachKeyAsync(1, async (key, round) => Assert.Equal(Enumerable.Range(0, Rounds), (await SendAsync(key, round)).Entries));

        heard.AddRange(await victim.ReadAsync());
        Assert.Contains(heard, line => line.StartsWith("active key", StringComparison.Ordinal));
        var stopped = heard.Select(Tick).OfType<(string Clock, int Count)>().GroupBy(tick => tick.Clock).ToDictionary(ticks => ticks.Key, ticks => ticks.Last().Count);
        var silent = Enumerable.Range(0, Clocks).Select(clock => $"clock{clock}").ToHashSet();
        await survivor.ReadAsync(line =>
        {
            if (Tick(line) is var (clock, count) && silent.Remove(clock))
            {
                Assert.True(count > stopped.GetValueOrDefault(clock), $"{clock} went back to {count}.");
            }

            return silent.Count == 0;
        });
        await client.StopAsync();

        async Task<Journal> SendAsync(string key, int entry)
        {
            while (true)
            {
                try
                {
                    return await grains.GetStore(Journal.Kind, key).SendAsync(entry, id: $"entry {entry}");
                }
                catch (Exception exception) when (exception is TimeoutException or OrleansException or StorageException && !patience.IsCancellationRequested)
                {
                    await Task.Delay(200);
                }
            }
        }
    }

    private static Task EachKeyAsync(int rounds, Func<string, int, Task> send) => Task.WhenAll(Enumerable.Range(0, Callers).Select(caller => Task.Run(async () =>
    {
        for (var sent = caller; sent < rounds * Keys; sent += Callers)
        {
            await send($"key{sent % Keys}", sent / Keys);
        }
    })));

    private static (string Clock, int Count)? Tick(string line) =>
        line.Split(' ') is ["tick", var clock, var count] ? (clock, int.Parse(count, CultureInfo.InvariantCulture)) : null;

    private static Running StartSilo(string redis, int missedProbes) =>
        new("dotnet", Running.Built("Cluster", "Silo"), redis, $"{Ports.Next()}", $"{Ports.Next()}", $"{missedProbes}");

    private static async Task<IHost> ConnectAsync(string redis)
    {
        var client = Host.CreateEmptyApplicationBuilder(null).UseOrleansClient(client => client
            .UseRedisClustering(options => options.ConfigurationOptions = ConfigurationOptions.Parse($"{redis},asyncTimeout=30000,connectTimeout=30000"))
            .Configure<ClientMessagingOptions>(options => options.ResponseTimeout = TimeSpan.FromSeconds(5))).Build();
        await client.StartAsync();
        return client;
    }
}
