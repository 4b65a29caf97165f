using System.Globalization;

namespace Ferp.Tests.Durability;

public sealed class CrashTests : IDisposable
{
    private const int KilledBySignal = 128 + 9;

    private static readonly string Program = Running.Built("Durability", "Child");

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    [Trait("Category", "Long")]
    public async Task Killed_25_times_under_load_it_loses_nothing_acknowledged_and_acts_on_nothing_unstored()
    {
        var random = new Random(20);
        var (seen, acknowledged, initials) = (new int[16], new int[16], 0);
        for (var run = 0; run <= 25; run++)
        {
            using var child = new Running("dotnet", Program, folder["ledger.db"], "load");
            var lines = await child.ReadAsync(line => line.StartsWith("restored", StringComparison.Ordinal));
            var restored = lines[^1].Split(' ').Skip(1).Select(Number).ToArray();
            for (var caller = 0; caller < seen.Length; caller++)
            {
                // One action of each caller's may have been stored just before the kill, with no time to say so.
                Assert.InRange(restored[caller], seen[caller], acknowledged[caller] + 1);
            }

            var left = random.Next(1, 1500);
            lines.AddRange(await child.ReadAsync(_ => --left == 0));
            Thread.SpinWait(random.Next(50_000));
            Assert.Equal(KilledBySignal, child.Kill());
            lines.AddRange(await child.ReadAsync());

            (seen, acknowledged) = (restored, [.. restored]);
            initials += lines.Count(line => line == "initial");
            foreach (var words in lines.Select(line => line.Split(' ')))
            {
                if (words is ["acknowledged" or "effect" or "subscription", var who, var count])
                {
                    seen[Number(who)] = Math.Max(seen[Number(who)], Number(count));
                    acknowledged[Number(who)] = words[0] == "acknowledged" ? Number(count) : acknowledged[Number(who)];
                }
            }
        }

        Assert.Equal(1, initials);
        Assert.True(acknowledged.Sum() > 1000, $"Only {acknowledged.Sum()} actions were acknowledged.");
    }

    [Fact]
    public async Task A_second_process_is_refused_and_the_first_goes_on()
    {
        using var first = new Running("dotnet", Program, folder["ledger.db"], "load");
        await first.ReadAsync(line => line.StartsWith("acknowledged", StringComparison.Ordinal));

        using var second = new Running("dotnet", Program, folder["ledger.db"], "load");

        Assert.Contains("is in use by another store", (await second.ReadAsync())[^1]);
        Assert.Equal(KilledBySignal, first.Kill());
    }

    [Fact]
    public async Task A_write_that_the_file_has_no_room_for_fails_alone_and_the_file_stays_sound()
    {
        // The system refuses to grow a file past 1 MiB. The runtime's own code pages are a file too, unless told otherwise.
        const string Cramped = "trap '' XFSZ; ulimit -f 1024; DOTNET_EnableWriteXorExecute=0 exec \"$@\"";
        using var full = new Running("bash", "-c", Cramped, "bash", "dotnet", Program, folder["ledger.db"], "fill");

        var lines = await full.ReadAsync();
        using var next = new Running("dotnet", Program, folder["ledger.db"], "load");

        Assert.Equal(
            ["effect 0 1", "failed SqliteException", "effect 1 1", "health Healthy"],
            lines.Where(line => line.Split(' ')[0] is "effect" or "failed" or "health"));
        Assert.StartsWith("restored 1 1 0 ", (await next.ReadAsync(line => line.StartsWith("restored", StringComparison.Ordinal)))[^1]);
    }

    private static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);
}
