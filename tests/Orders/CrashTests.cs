using System.Globalization;
using Xunit.Abstractions;

namespace Ferp.Tests.Orders;

public sealed class CrashTests(ITestOutputHelper output) : IDisposable
{
    private static readonly int Kills = int.Parse(Environment.GetEnvironmentVariable("FERP_KILLS") ?? "25", CultureInfo.InvariantCulture);

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("ferp-");

    public void Dispose() => folder.Delete(recursive: true);

    [Fact]
    [Trait("Category", "Long")]
    public async Task Killed_again_and_again_while_partners_fail_it_loses_nothing_and_does_nothing_twice()
    {
        var (file, moments, world) = (Path.Combine(folder.FullName, "market.db"), new Random(1), new World(seed: 2));
        for (var kill = 0; kill < Kills; kill++)
        {
            using var market = new MarketProcess(file);
            world.Reconnect();

            // One run in three dies at its first lines, while it is taking up the work of the last.
            for (var lines = kill % 3 == 1 ? moments.Next(1, 3) : moments.Next(3, 300); lines > 0; lines--)
            {
                await ExchangeAsync(market);
            }

            world.SpeakTo(market);
            Thread.SpinWait(moments.Next(50_000));
            Array.ForEach(await market.KillAsync(), world.Hear);
        }

        using var last = new MarketProcess(file);
        world.IsStormy = false;
        world.Reconnect();
        await SettleAsync();
        world.Send("report");
        await SettleAsync();

        // Each owed request ran once and no other did, so the money taken is that of the shipped orders.
        AssertSame(world.ExpectedDeeds(), world.Deeds);

        // Each balance, count of stock and status is what the acknowledged commands lead to, each pair's numbers came in order, and nothing is stuck.
        AssertSame(world.ExpectedFacts(), world.Facts);

        var ends = world.Facts.Select(fact => fact.Split(' ')).Where(words => words[0] == "order").CountBy(words => words[2]).ToDictionary();
        output.WriteLine($"{Kills} kills, {world.Deeds.Count()} deeds, {world.Repeats} repeated calls, orders: {string.Join(' ', ends)}");
        Assert.True(Kills < 25 || (ends.Count == 5 && world.Repeats > 0), "Some way for an order to end was never reached, or no call was repeated.");

        async Task ExchangeAsync(MarketProcess market)
        {
            world.SpeakTo(market);
            world.Hear(await market.ReadAsync(world.Owed));
        }

        async Task SettleAsync()
        {
            for (var lines = 0; !world.IsQuiet; lines++)
            {
                Assert.True(lines < 1000 * (Kills + 1), "It never settles.");
                await ExchangeAsync(last);
            }
        }
    }

    private static void AssertSame(IEnumerable<string> expected, IEnumerable<string> actual) =>
        Assert.Equal(expected.Order(StringComparer.Ordinal), actual.Order(StringComparer.Ordinal));
}
