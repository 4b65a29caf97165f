using System.Diagnostics;
using static Ferp.Scale.Measure;

namespace Ferp.Scale;

internal static class ManyKeys
{
    private const int Million = 1_000_000;

    /// <summary>A million keys asleep on deadlines, against a thousand: the start, the heap, and a message to any one of them.</summary>
    public static async Task MillionAsync(Scratch scratch)
    {
        await FillAsync(scratch["empty"], 0);
        await FillAsync(scratch["few"], 1000);
        await FillAsync(scratch["many"], Million);
        foreach (var name in new[] { "empty", "many" })
        {
            var clock = Stopwatch.StartNew();
            await using var site = await Site.StartAsync(scratch[name]);
            await site["first"].SendAsync(new Add());
            Console.WriteLine($"{name}: started and answered in {clock.ElapsedMilliseconds} ms, with {HeapMegabytes:F1} MB of heap and a file of {new FileInfo(scratch[name]).Length / 1e6:F0} MB");
        }

        await using var few = await Site.StartAsync(scratch["few"]);
        await using var many = await Site.StartAsync(scratch["many"]);
        foreach (var callers in new[] { 1, Callers })
        {
            List<(double Few, double Many)> rounds = [];
            for (var round = 0; round < 5; round++)
            {
                rounds.Add((await CostAsync(few, 1000, callers), await CostAsync(many, Million, callers)));
            }

            var (among, ratio) = (Percentile(rounds.Select(each => each.Few), 0.5), Percentile(rounds.Select(each => each.Many / each.Few), 0.5));
            Console.WriteLine($"{callers} callers: a message costs {among:F1} µs among 1,000 keys, and {ratio:F2}x that among 1,000,000");
        }

        Console.WriteLine($"after those messages, the two hosts hold {HeapMegabytes:F1} MB of heap");

        static async Task<double> CostAsync(Site site, int keys, int callers) =>
            1e6 / (await DriveAsync(callers, int.MaxValue, _ => site[KeyOf(Random.Shared.Next(keys))].SendAsync(new Add()).AsTask(), seconds: 1.5)).Rate;
    }

    /// <summary>A start with 100,000 deadlines overdue, while one caller goes on sending.</summary>
    public static async Task OverdueAsync(Scratch scratch)
    {
        const int Keys = 100_000;
        var file = scratch["overdue"];
        await FillAsync(file, Keys);
        List<double> usual;
        await using (var calm = await Site.StartAsync(file))
        {
            usual = await TimesAsync(calm, "calm", Task.Delay(3000));
        }

        var clock = Stopwatch.StartNew();
        await using var site = await Site.StartAsync(file, services => services.AddSingleton<TimeProvider>(new Later(TimeSpan.FromDays(31))));
        var during = await TimesAsync(site, "busy", UntilAsync(() => Number(file, "SELECT 1 FROM keys WHERE due IS NOT NULL LIMIT 1") == 0, everyMilliseconds: 200));
        var took = clock.Elapsed;

        Expect(Keys, Number(file, "SELECT count(*) FROM keys WHERE json ->> 'Wakes' = 1"), "keys whose deadline fired once");
        Console.WriteLine($"all fired once, in {took.TotalSeconds:F1} s");
        foreach (var share in new[] { 0.5, 0.99 })
        {
            Console.WriteLine($"a new key's message, p{share * 100}: {Percentile(during, share):F2} ms meanwhile, and {Percentile(usual, share):F2} ms usually");
        }

        static async Task<List<double>> TimesAsync(Site site, string prefix, Task until)
        {
            List<double> times = [];
            while (!until.IsCompleted)
            {
                var began = Stopwatch.GetTimestamp();
                await site[$"{prefix}-{times.Count}"].SendAsync(new Add());
                times.Add(Stopwatch.GetElapsedTime(began).TotalMilliseconds);
            }

            await until;
            return times;
        }
    }

    private static string KeyOf(int number) => $"order-{number:0000000}";

    private static async Task FillAsync(string file, int keys)
    {
        await using var site = await Site.StartAsync(file);
        var (_, rate) = await DriveAsync(512, keys, number => site[KeyOf(number)].SendAsync(new Sleep()).AsTask());
        Expect(keys, await site.Stores.CountAsync(Counter.Kind), "keys");
        if (keys >= Million)
        {
            Console.WriteLine($"made {keys:N0} keys by messages, at {rate:F0} a second, and then held {HeapMegabytes:F1} MB of heap");
        }
    }
}
