using System.Diagnostics;
using System.Net;
using Ferp.Orleans;
using Microsoft.Extensions.Hosting;
using static Ferp.Scale.Measure;

namespace Ferp.Scale;

/// <summary>Two silos in this process, on PostgreSQL, with a million keys asleep on deadlines.</summary>
internal static class Cluster
{
    private const int Keys = 1_000_000;
    private const int Overdue = 50_000;
    private const int FirstPort = 11_711;

    public static async Task RunAsync(Scratch scratch, string server)
    {
        using var place = new Place(scratch, server);
        await using (var alone = await Site.StartAsync(place.AddStores, null))
        {
            await DriveAsync(512, Keys, number => alone[KeyOf(number)].SendAsync(new Sleep()).AsTask());
            Console.WriteLine($"a sleeping key takes {place.Number("SELECT pg_total_relation_size('keys')") / Keys} bytes, of which {place.Number("SELECT pg_indexes_size('keys')") / Keys} are its indexes");
            await SendAsync("one process", alone, alone);
        }

        var (clock, empty) = (Stopwatch.StartNew(), HeapMegabytes);
        await using var first = await StartAsync(place, FirstPort);
        await using var second = await StartAsync(place, FirstPort + 1);
        await first["first"].SendAsync(new Add());
        Console.WriteLine($"two silos started and answered in {clock.ElapsedMilliseconds} ms, and added {HeapMegabytes - empty:F1} MB of heap");
        await SendAsync("two silos", first, second);

        // Their deadlines are brought forward, as if a month had passed for these alone.
        clock.Restart();
        place.Number($$"""
            WITH moved AS (
                UPDATE keys SET due = 1, stamp = stamp + 1, deadlines = regexp_replace(deadlines::text, '"20\d\d-', '"2001-', 'g')::json WHERE key LIKE 'order-0%' AND key < '{{KeyOf(Overdue)}}' RETURNING 1)
            SELECT count(*) FROM moved
            """);
        await UntilAsync(() => place.Number("SELECT count(*) FROM (SELECT FROM keys WHERE due = 1 LIMIT 1) one") == 0, everyMilliseconds: 500);
        Console.WriteLine($"sleeping keys' deadlines fire at {Overdue / clock.Elapsed.TotalSeconds:F0} a second");
        Expect(Overdue, place.Number("SELECT count(*) FROM keys WHERE json ->> 'Wakes' = '1'"), "keys whose deadline fired once");

        async Task SendAsync(string name, Site one, Site other)
        {
            var (before, sent) = (place.Number("SELECT coalesce(sum((json ->> 'Total')::int), 0) FROM keys"), 0L);
            foreach (var (callers, among) in new[] { (1, 1000), (Callers, 1000), (Callers, Keys - Overdue) })
            {
                List<double> rates = [];
                for (var round = 0; round < 4; round++)
                {
                    var (made, rate) = await DriveAsync(
                        callers, int.MaxValue, number => (number % 2 == 0 ? one : other)[KeyOf(Overdue + Random.Shared.Next(among))].SendAsync(new Add(), $"{Guid.NewGuid():N}").AsTask(), seconds: 4);
                    rates.Add(rate);
                    sent += made;
                }

                Console.WriteLine($"{name}, {callers} callers, among {among:N0} keys: {Percentile(rates[1..], 0.5):F0} messages a second, with {HeapMegabytes:F0} MB of heap");
            }

            Expect(before + sent, place.Number("SELECT sum((json ->> 'Total')::int) FROM keys"), "in the totals");
            Console.WriteLine($"an id takes {place.Number("SELECT pg_total_relation_size('ids') / count(*) FROM ids")} bytes");
        }
    }

    private static string KeyOf(int number) => $"order-{number:0000000}";

    private static Task<Site> StartAsync(Place place, int port) =>
        Site.StartAsync(place.AddStores, services => services.AddOrleans(silo => silo.UseLocalhostClustering(port, 0, new IPEndPoint(IPAddress.Loopback, FirstPort)).AddFerpStores()));
}
