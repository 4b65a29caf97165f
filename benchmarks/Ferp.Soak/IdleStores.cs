using System.Diagnostics;

namespace Ferp.Soak;

/// <summary>What a store costs once it has done some work and gone idle.</summary>
internal static class IdleStores
{
    private const int Count = 100_000;

    public static async Task RunAsync(Checks checks)
    {
        var app = new App<int>(0);
        var stores = new Store<int>[Count];
        var (heap, threads, timers) = (Checks.Heap, Threads(), Timer.ActiveCount);
        for (var i = 0; i < Count; i++)
        {
            stores[i] = app.Start();
            await stores[i].SettleAsync(Effects.Now.Map(_ => Effects.Act<int>(n => (n + 1, Effects.None))));
        }

        var each = (Checks.Heap - heap) / Count;
        var (moreThreads, moreTimers) = (Threads() - threads, Timer.ActiveCount - timers);
        checks.Equal(Count, stores.Sum(store => store.State), "Idle stores that took their step");

        // The runtime starts a few threads of its own, and this program has one timer, for its time limit.
        checks.That(each < 1024 && moreThreads < 8 && moreTimers <= 1, $"Each holds {each} B; all of them added {moreThreads} threads and {moreTimers} timers");
    }

    private static int Threads()
    {
        using var process = Process.GetCurrentProcess();
        return process.Threads.Count;
    }
}
