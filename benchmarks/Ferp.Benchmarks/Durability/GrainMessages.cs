using BenchmarkDotNet.Attributes;
using Ferp.Orleans;

namespace Ferp.Benchmarks.Durability;

/// <summary>
/// One message to an active grain, sent from its own silo, where no network hides the cost. Each caller has a key of
/// its own, so no commit is shared. On two cores the JIT takes several seconds to reach its last tier, hence the warm-up.
/// </summary>
[WarmupCount(60)]
public class GrainMessages
{
    private const int N = 1280;

    private readonly LocalSilo silo = new();
    private IAccountGrain[] grains = [];
    private StoreRef<Account, Deposit>[] stores = [];
    private int[] counted = [];
    private long sent;

    [Params(GrainStorage.Memory, GrainStorage.Redis)]
    public GrainStorage Storage { get; set; }

    [Params(1, 64)]
    public int Callers { get; set; }

    [GlobalSetup]
    public async Task StartAsync()
    {
        await silo.StartAsync(Storage, Account.App);
        var keys = Enumerable.Range(0, Callers).Select(key => $"{key}").ToList();
        grains = [.. keys.Select(key => silo.Grains.GetGrain<IAccountGrain>(key))];
        stores = [.. keys.Select(key => silo.Grains.GetStore(Account.Kind, key))];
        counted = new int[Callers];
    }

    [GlobalCleanup]
    public async Task StopAsync() => await silo.DisposeAsync();

    [Benchmark(OperationsPerInvoke = N, Baseline = true)]
    public Task HandWrittenGrain() => RunAsync(key => new(grains[key].DepositAsync(Account.Usual)));

    [Benchmark(OperationsPerInvoke = N)]
    public Task FerpGrain() => RunAsync(key => stores[key].SendAsync(Account.Usual));

    private async Task RunAsync(Func<int, ValueTask<Account>> deposit)
    {
        await Account.CallAsync(Callers, N, async i => counted[i % Callers] = (await deposit(i % Callers)).Deposits);
        Account.Expect(sent += N, counted.Sum());
    }
}
