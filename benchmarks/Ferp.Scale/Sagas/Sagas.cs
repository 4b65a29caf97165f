using static Ferp.Scale.Measure;

namespace Ferp.Scale;

/// <summary>One way to run a saga for each key: store that it has begun, charge, store the receipt, store that it is done, and only then answer.</summary>
internal interface ISagas : IAsyncDisposable
{
    /// <summary>SQL that counts the sagas that are stored as done.</summary>
    string CountDone { get; }

    Task RunAsync(string key);
}

/// <summary>Each contender has a SQLite file of its own, with a write-ahead log and a flush for each commit.</summary>
internal static class Sagas
{
    private const int Rounds = 3;
    private const double Seconds = 4;

    public static async Task<string> ChargeAsync(string key)
    {
        await Task.Yield();
        return $"receipt-{key}";
    }

    public static async Task RunAsync(Scratch scratch, bool withPeers)
    {
        (string Name, bool Blocks, Func<string, Task<ISagas>> Start)[] contenders =
        [
            ("Ferp", false, file => FerpSagas.StartAsync(file, usesOutbox: false)),
            ("Ferp, by the outbox", false, file => FerpSagas.StartAsync(file, usesOutbox: true)),
            ("Shared commits by hand", false, file => Task.FromResult<ISagas>(new HandSagas(file))),
            ("Akka.Persistence", true, file => Task.FromResult<ISagas>(new AkkaSagas(file))),
            ("Wolverine", true, WolverineSagas.StartAsync),
        ];
        ThreadPool.GetMinThreads(out var usualThreads, out var ports);
        foreach (var (index, (name, blocks, start)) in contenders.Where(each => withPeers || !each.Blocks).Index())
        {
            // The peers block a thread while the file is busy, and must not wait for the pool to grow.
            ThreadPool.SetMinThreads(blocks ? Callers * 3 : usualThreads, ports);
            var (file, rates, total) = (scratch[$"saga-{index}"], new List<double>(), 0);
            Number(file, "PRAGMA journal_mode = WAL");
            await using var sagas = await start(file);
            await sagas.RunAsync("first");
            for (var round = 0; round <= Rounds; round++)
            {
                var prefix = $"round-{round}";
                var (made, rate) = await DriveAsync(Callers, int.MaxValue, number => sagas.RunAsync($"{prefix}-{number}").WaitAsync(TimeSpan.FromMinutes(1)), Seconds);
                rates.AddRange(round == 0 ? [] : [rate]);
                total += made;
            }

            Expect(total + 1, Number(file, sagas.CountDone), $"sagas of {name} stored as done");
            Console.WriteLine($"{name}: {Percentile(rates, 0.5):F0} sagas a second ({rates.Min():F0} to {rates.Max():F0})");
        }

        ThreadPool.SetMinThreads(usualThreads, ports);
    }
}
