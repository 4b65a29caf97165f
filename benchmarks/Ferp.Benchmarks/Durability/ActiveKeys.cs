using BenchmarkDotNet.Attributes;
using Ferp.Functional;
using Ferp.Orleans;

namespace Ferp.Benchmarks.Durability;

public enum KeyShape
{
    HandWritten,
    Store,
    StoreWithTimer,
}

/// <summary>
/// The first message to a new key, on Redis, with 64 callers. What the keys then keep, in the silo's heap and in Redis,
/// is not in the table: look for the line that begins with "Each active key".
/// </summary>
[WarmupCount(1), IterationCount(4), InvocationCount(1, 1)]
public class ActiveKeys
{
    private const int N = 10_000;

    private readonly LocalSilo silo = new();
    private (long Heap, long Redis, int Keys) before;
    private int keys;

    [ParamsAllValues]
    public KeyShape Shape { get; set; }

    [GlobalSetup]
    public async Task StartAsync()
    {
        var timed = Account.App with { Subscribe = _ => [Subscriptions.Every<Account>(TimeSpan.FromHours(1), account => (account, Effects.None))] };
        await silo.StartAsync(GrainStorage.Redis, Shape is KeyShape.StoreWithTimer ? timed : Account.App);

        // Pools and caches fill on the first keys.
        await FirstMessage();
        before = await MeasureAsync();
    }

    [GlobalCleanup]
    public async Task StopAsync()
    {
        var after = await MeasureAsync();
        var added = after.Keys - before.Keys;
        Console.WriteLine(
            $"Each active key ({Shape}, over {added} keys) keeps {(after.Heap - before.Heap) / added} bytes of the silo's heap " +
            $"and {(after.Redis - before.Redis) / added} bytes of Redis.");
        await silo.DisposeAsync();
    }

    [Benchmark(OperationsPerInvoke = N)]
    public async Task FirstMessage()
    {
        var grains = silo.Grains;
        await Account.CallAsync(64, N, async i =>
        {
            var key = $"account-{keys + i:D8}";
            var account = Shape is KeyShape.HandWritten
                ? await grains.GetGrain<IAccountGrain>(key).DepositAsync(Account.Usual)
                : await grains.GetStore(Account.Kind, key).SendAsync(Account.Usual);
            Account.Expect(1, account.Deposits);
        });
        keys += N;
    }

    private async Task<(long Heap, long Redis, int Keys)> MeasureAsync() => (GC.GetTotalMemory(forceFullCollection: true), await silo.RedisBytesAsync(), keys);
}
