using static Ferp.Scale.Measure;

namespace Ferp.Scale;

/// <summary>One way to run a saga for each key: store that it has begun, charge, store the receipt, store that it is done, and only then answer.</summary>
internal interface ISagas : IAsyncDisposable
{
    /// <summary>SQL that counts the sagas that are stored as done.</summary>
    string CountDone { get; }

    Task RunAsync(string key);
}

/// <summary>Each contender has storage of its own, with a flush for each commit.</summary>
internal static class Sagas
{
    private const int Rounds = 3;
    private const double Seconds = 4;

    public static async Task<string> ChargeAsync(string key)
    {
        await Task.Yield();
        return $"receipt-{key}";
    }

    public static async Task RunAsync(Scratch scratch, bool withPeers, string? postgres = null)
    {
        (string Name, bool Blocks, Func<Place, Task<ISagas>> Start)[] contenders =
        [
            ("Ferp", false, place => FerpSagas.StartAsync(place, usesOutbox: false)),
            ("Ferp, by the outbox", false, place => FerpSagas.StartAsync(place, usesOutbox: true)),
            .. postgres is null ? [("Shared commits by hand", false, place => Task.FromResult<ISagas>(new HandSagas(place.File)))] : Array.Empty<(string, bool, Func<Place, Task<ISagas>>)>(),
            ("Akka.Persistence", true, place => Task.FromResult<ISagas>(new AkkaSagas(place))),
            ("Wolverine", true, WolverineSagas.StartAsync),
        ];
        ThreadPool.GetMinThreads(out var usualThreads, out var ports);
        foreach (var (name, blocks, start) in contenders.Where(each => withPeers || !each.Blocks))
        {
            // The peers block a thread while the file is busy, and must not wait for the pool to grow.
            ThreadPool.SetMinThreads(blocks && postgres is null ? Callers * 3 : usualThreads, ports);
            var (rates, total) = (new List<double>(), 0);
            using var place = new Place(scratch, postgres);
            await using var sagas = await start(place);
            await sagas.RunAsync("first");
            for (var round = 0; round <= Rounds; round++)
            {
                var prefix = $"round-{round}";
                var (made, rate) = await DriveAsync(Callers, int.MaxValue, number => sagas.RunAsync($"{prefix}-{number}").WaitAsync(TimeSpan.FromMinutes(1)), Seconds);
                rates.AddRange(round == 0 ? [] : [rate]);
                total += made;
            }

            Expect(total + 1, place.Number(sagas.CountDone), $"sagas of {name} stored as done");
            Console.WriteLine($"{name}: {Percentile(rates, 0.5):F0} sagas a second ({rates.Min():F0} to {rates.Max():F0})");
        }

        ThreadPool.SetMinThreads(usualThreads, ports);
    }
}
