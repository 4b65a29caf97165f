using System.Diagnostics;
using static Ferp.Scale.Measure;

namespace Ferp.Scale;

internal static class Tells
{
    /// <summary>What a turn costs until its Tell has been applied, beyond the same turn without one.</summary>
    public static async Task CostAsync(Scratch scratch)
    {
        const int Calls = 40_000;
        var file = scratch["tell"];
        await using var site = await Site.StartAsync(file);
        List<(double Send, double Tell)> rounds = [];
        for (var round = 0; round < 7; round++)
        {
            var send = 1e6 / (await DriveAsync(Callers, Calls, number => site[$"from-{number % 1000}"].SendAsync(new Add()).AsTask())).Rate;
            var clock = Stopwatch.StartNew();
            await DriveAsync(Callers, Calls, number => site[$"from-{number % 1000}"].SendAsync(new Pass("to-", number * 7, Among: 997)).AsTask());
            await DrainedAsync(file, everyMilliseconds: 10);
            rounds.Add((send, (clock.Elapsed.TotalMicroseconds / Calls) - send));
        }

        Expect(Calls * rounds.Count, Number(file, "SELECT sum(json ->> 'Total') FROM keys WHERE key LIKE 'to-%'"), "messages applied");
        Console.WriteLine($"a send costs {Percentile(rounds.Select(each => each.Send), 0.5):F1} µs, and a Tell {Percentile(rounds.Select(each => each.Tell / each.Send), 0.5):F2} sends");
    }

    public static async Task ManySendersAsync(Scratch scratch)
    {
        const int Senders = 100_000;
        const string Size = "SELECT length(json) + ifnull(length(deadlines), 0) + (SELECT count(*) FROM ids) + (SELECT count(*) FROM outbox) FROM keys WHERE key = 'hub0'";
        var file = scratch["senders"];
        await using var site = await Site.StartAsync(file);
        await site["hub0"].SendAsync(new Add(Senders));
        var (before, clock) = (Number(file, Size), Stopwatch.StartNew());

        await DriveAsync(Callers, Senders, number => site[$"sender-{number}"].SendAsync(new Pass("hub", 0)).AsTask());
        await DrainedAsync(file);

        Expect(2 * Senders, (await site["hub0"].ReadAsync()).Total, "in the total");
        Console.WriteLine($"{Senders:N0} senders in {clock.Elapsed.TotalSeconds:F1} s; the receiver took {before} bytes before, and {Number(file, Size)} after");
    }

    /// <summary>A million messages, from 10,000 keys to 1,000, owed at a start.</summary>
    public static async Task BacklogAsync(Scratch scratch)
    {
        const int Senders = 10_000;
        const int Each = 100;
        var file = scratch["backlog"];
        await using (var site = await Site.StartAsync(file))
        {
            await site["seed"].SendAsync(new Add());
        }

        // A running host would deliver them as fast as they were made, so they are written as its commits would have.
        Number(file, $$"""
            WITH RECURSIVE numbers(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n + 1 < {{Senders * Each}})
            INSERT INTO outbox SELECT NULL, 'counter', 'from-' || (n / {{Each}}), 'counter', 'to-' || (n * 7 % 1000), 'Add', 1, '{"Amount":1}', NULL, NULL, 0, NULL, NULL, '', 1, 0, 0, NULL FROM numbers
            """);

        await using var draining = await Site.StartAsync(file);
        var (clock, last, done, heap, rates) = (Stopwatch.StartNew(), 0.0, 0L, 0.0, new List<double>());
        await UntilAsync(
            () =>
            {
                var (now, applied) = (clock.Elapsed.TotalSeconds, Number(file, "SELECT sum(json ->> 'Total') FROM keys WHERE key LIKE 'to-%'"));
                rates.Add((applied - done) / (now - last));
                (last, done, heap) = (now, applied, Math.Max(heap, HeapMegabytes));
                return applied >= Senders * Each;
            },
            everyMilliseconds: 3000);
        await DrainedAsync(file);

        Expect(Senders * Each, done, "messages applied");
        Console.WriteLine($"drained in {last:F0} s, at {rates[1..^1].Min():F0} to {rates[1..^1].Max():F0} a second over each 3 s, with at most {heap:F1} MB of heap");
    }

    private static Task DrainedAsync(string file, int everyMilliseconds = 50) => UntilAsync(() => Number(file, "SELECT 1 FROM outbox LIMIT 1") == 0, everyMilliseconds);
}
