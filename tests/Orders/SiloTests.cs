using System.Collections.Concurrent;
using System.Diagnostics;
using Ferp.Tests.Cluster;
using Ferp.Tests.Keys;
using Xunit.Abstractions;

namespace Ferp.Tests.Orders;

/// <summary>The sample as two processes on real servers, with shoppers who never stop, and who send each call until it is answered.</summary>
[Trait("Category", "Long")]
public sealed class SiloTests(ITestOutputHelper output) : IDisposable
{
    private const string Secret = "a-secret-of-sixteen-or-more";

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly Server postgres = new();
    private readonly Redis redis = new();
    private readonly ConcurrentQueue<string> deeds = [];
    private readonly ConcurrentQueue<string> placed = [];
    private readonly List<SampleProcess> silos = [];
    private readonly long[] rounds = new long[4];
    private long longestWait;
    private int repeats;
    private string? address;

    [ServerFact]
    public async Task Through_a_kill_a_freeze_and_a_restart_of_PostgreSQL_nothing_is_lost_or_doubled_and_every_deadline_fires()
    {
        await using var partners = await StandIns.StartAsync(Secret, TimeProvider.System, deeds.Enqueue);
        var steady = await StartSiloAsync(partners);
        partners.SendWebhooksTo($"{steady}");
        await StartSiloAsync(partners);
        using var done = new CancellationTokenSource(5 * Patience);
        var shoppers = Task.WhenAll(Enumerable.Range(0, rounds.Length).Select(shopper => ShopAsync(steady, shopper, done.Token)));

        await MeasureAsync("nothing", () => Task.CompletedTask);
        await MeasureAsync("a silo is killed", () => SignalAsync("KILL"));
        await StartSiloAsync(partners);
        await MeasureAsync("a silo joins", () => Task.CompletedTask);
        await MeasureAsync("PostgreSQL crashes and restarts", () => Task.Run(postgres.Crash), silosLeft: 2);
        await MeasureAsync("a silo freezes", () => SignalAsync("STOP"));
        await MeasureAsync("it thaws, and finds that it is dead", async () =>
        {
            await SignalAsync("CONT");
            await silos[^1].ExitAsync();
        });
        await done.CancelAsync();
        await shoppers;

        // An order is shipped only when its deadline of grace has fired. Each round restocked one unit and bought it.
        await UntilAsync(() => Sql("SELECT count(*) FROM tags WHERE kind = 'order' AND tag = 'Shipped'") == placed.Count && Sql("SELECT count(*) FROM outbox") == 0);
        var tea = (await CallAsync(new(steady, "products"), HttpMethod.Get, null, "-")).Body![0]!;
        Assert.Equal((200, 0, placed.Count), ((int)tea["available"]!, (int)tea["held"]!, (int)tea["sold"]!));
        Assert.Equal(placed.Count, Sql("SELECT count(*) FROM keys WHERE kind = 'order'"));
        foreach (var deed in (string[])["charged 650", "shipped", "mailed shipped"])
        {
            Assert.Equal(placed.Order(), deeds.Select(line => line.Split(' ', 2)).Where(words => words[1] == deed).Select(words => words[0]).Order());
        }

        output.WriteLine($"{placed.Count} orders, {repeats} calls sent again");

        async Task MeasureAsync(string what, Func<Task> harm, int silosLeft = 0)
        {
            Volatile.Write(ref longestWait, 0);
            await harm();
            var before = rounds.ToArray();
            await UntilAsync(() => shoppers.IsCompleted || rounds.Zip(before).All(pair => pair.Item1 >= pair.Item2 + 15));
            await (shoppers.IsCompleted ? shoppers : Task.CompletedTask);
            output.WriteLine($"When {what}, the longest wait for an answer is {Volatile.Read(ref longestWait)} ms");
            Assert.True(silosLeft == 0 || Sql("SELECT count(*) FROM owners WHERE name <> 'keys'") == silosLeft, "A silo did not come through.");
        }
    }

    public void Dispose()
    {
        silos.ForEach(silo => silo.Dispose());
        redis.Dispose();
        postgres.Dispose();
    }

    private long Sql(string sql) => (long)postgres.Sql("ferp", sql)!;

    private async Task UntilAsync(Func<bool> holds)
    {
        using var pace = new PeriodicTimer(TimeSpan.FromMilliseconds(100));
        for (var began = Stopwatch.StartNew(); !holds(); await pace.WaitForNextTickAsync())
        {
            Assert.True(began.Elapsed < Patience, $"It never came to hold. The first silo said:\n{string.Join('\n', silos[0].Lines.TakeLast(40))}");
        }
    }

    private async Task SignalAsync(string signal)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{signal} {silos[^1].Id}"]);
        await kill.WaitForExitAsync();
    }

    private async Task<Uri> StartSiloAsync(StandIns partners)
    {
        silos.Add(new("Orders", [
            "--urls", "http://127.0.0.1:0", "--grace", "1", "--partners", $"{partners.Address}", "--secret", Secret,
            "--postgres", postgres.ConnectionString, "--redis", address ??= await redis.AddressAsync(), "--silo-port", $"{Ports.Next()}"]));
        return await silos[^1].AddressAsync();
    }

    private async Task ShopAsync(Uri shop, int shopper, CancellationToken done)
    {
        for (; !done.IsCancellationRequested; Interlocked.Increment(ref rounds[shopper]))
        {
            var key = $"{shopper}-{rounds[shopper]}";
            await CallAsync(new(shop, "products/tea/restock"), HttpMethod.Post, new { units = 1 }, key);
            placed.Enqueue((await CallAsync(new(shop, "orders"), HttpMethod.Post, RunningShop.Buying(product: "tea", quantity: 1), key))["number"]!);
        }
    }

    private async Task<Answer> CallAsync(Uri url, HttpMethod method, object? body, string key)
    {
        using var pace = new PeriodicTimer(TimeSpan.FromMilliseconds(50));
        for (var waited = Stopwatch.StartNew(); ; await pace.WaitForNextTickAsync(), Interlocked.Increment(ref repeats))
        {
            if (await RunningShop.CallAsync(url, method, body, ("Idempotency-Key", key)) is { Code: not HttpStatusCode.ServiceUnavailable } answer)
            {
                Assert.True(answer.Code is HttpStatusCode.OK or HttpStatusCode.Created, $"{url} answered {answer.Code}: {answer.Body}");
                lock (rounds)
                {
                    longestWait = Math.Max(longestWait, waited.ElapsedMilliseconds);
                }

                return answer;
            }

            Assert.True(waited.Elapsed < Patience, $"{url} never answered.");
        }
    }
}
