using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using Ferp.Functional.DI;

namespace Ferp.Tests.Keys;

/// <summary>What the inspector and the metrics read from storage.</summary>
public class BrowsingTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [Fact]
    public async Task Keys_are_counted_by_tag_and_found_by_their_start_and_none_is_woken()
    {
        await using var bank = await Bank.OpenAsync();
        foreach (var (key, tag) in (List<(string, string)>)[("a", "x"), ("a%", "x"), ("a_1", "y"), ("ab", "x"), ("Ab", "x"), ("b'; --\0", "y")])
        {
            await bank[key].SendAsync(new Do(s => (s with { Tags = Prelude.Seq1(tag), Armed = s.Armed.Add("soon", Hour) }, Effects.None)));
        }

        await bank.RestartAsync();
        var browser = bank.Host.Services.GetRequiredService<IKeyBrowser>();
        async Task<string> ListAsync(string? tag, string prefix, string after = "", int limit = 9) =>
            string.Join(' ', (await browser.ListAsync("account", tag, prefix, after, limit)).Select(key => key.Key));

        var counts = await browser.CountAsync("account");
        Assert.Equal((6, "(x, 4) (y, 2)"), (counts.Total, string.Join(' ', counts.Tags)));
        Assert.Equal(
            ["a a% a_1 ab", "a%", "a a%", "ab", "a_1 b'; --\0", "b'; --\0", ""],
            [await ListAsync(null, "a"), await ListAsync(null, "a%"), await ListAsync("x", "a", limit: 2), await ListAsync("x", "a", "a%"), await ListAsync("y", ""), await ListAsync(null, "b'"), await ListAsync(null, "c")]);
        var found = (await browser.FindAsync(new("account", "ab")))!;
        Assert.Equal(("ab", false, 0), (((Account)found.State.Value!).Key, found.IsInMemory, bank.Host.ActiveKeys));
    }

    [Fact]
    public async Task History_keeps_whom_a_turn_heard_from_and_what_it_sent_and_replied()
    {
        await using var bank = await Bank.OpenAsync();
        await bank["a"].SendAsync(new Forward("b", 7));
        await bank["a"].AskAsync(new Count());
        await bank["a"].SendAsync(new Post(3, Reports: true));
        await bank.Host.DrainedAsync();
        var browser = bank.Host.Services.GetRequiredService<IKeyBrowser>();
        async Task<IEnumerable<string>> PastAsync(string key) => (await browser.HistoryAsync(new("account", key))).Select(turn =>
            $"{turn.From?.Key ?? turn.Source} {turn.Name} [{string.Join(' ', turn.Read().Sent.Select(sent => $"{sent.To?.Key}:{sent.What.Value?.GetType().Name}"))}] {turn.Read().Reply?.Value}");

        Assert.Equal(["caller Forward [b:Log] ", "caller Count [] 2", "caller Post [:Call] ", "outbox Log [] "], await PastAsync("a"));
        Assert.Equal(["a Log [] "], await PastAsync("b"));
    }

    [Fact]
    public async Task What_is_parked_or_failing_is_listed_with_its_error_and_under_each_key_that_it_holds_up()
    {
        await using var bank = await Bank.OpenAsync();
        bank.Partner = (_, _) => throw new IOException("The partner is down.");
        await bank["a"].SendAsync(new Forward("b", -1, 2));
        await bank["a"].SendAsync(new Post(3));
        await bank.Host.DrainedAsync();
        var browser = bank.Host.Services.GetRequiredService<IKeyBrowser>();
        static IEnumerable<string> Lines(List<OwedWork> all) => all.Select(work => $"{work.Status} {work.Work.What.Name} {work.Error} {work.Due - work.Since}".Trim());
        var (parked, failing) = ("parked Log A negative number.", "retrying Call The partner is down. 00:00:01");

        Assert.Equal([parked, failing], Lines(await browser.StuckAsync(10, default)));
        Assert.Equal([parked, "behind Log", failing], Lines(await browser.OwedAsync(new("account", "a"))));
        Assert.Equal([parked], Lines(await browser.OwedAsync(new("account", "b"))));
    }

    [Fact]
    public async Task A_key_that_cannot_be_read_says_why_and_looking_at_it_writes_nothing()
    {
        await using var bank = await Bank.OpenAsync();
        await bank["a"].SendAsync(new Count());
        await bank.RestartAsync();
        bank.Host.Sql("UPDATE keys SET checksum = 'edited'");

        var key = Assert.Single(await bank.Host.Services.GetRequiredService<IKeyBrowser>().ListAsync("account", null, "", "", 9));

        Assert.Contains("does not match its checksum", key.State.Problem);
        Assert.Equal(0L, bank.Host.Sql("SELECT count(*) FROM unloadable"));
    }

    [OneProcessFact]
    public async Task Keys_commits_deadlines_and_the_outbox_are_measured()
    {
        await using var bank = await Bank.OpenAsync();
        bank.Partner = Bank.Never;
        await bank["asleep"].SendAsync(new Count());
        await bank["late"].SendAsync(new Arm("soon", Hour));
        await bank.Host.StopAsync();
        bank.Host.Time.Advance(3 * Hour);
        var heard = new ConcurrentQueue<(Instrument Instrument, double Value)>();
        using var listener = new MeterListener { InstrumentPublished = (instrument, all) => (instrument.Meter.Name == "Ferp" && !instrument.IsObservable ? all : null)?.EnableMeasurementEvents(instrument) };
        listener.SetMeasurementEventCallback<long>((instrument, value, _, _) => heard.Enqueue((instrument, value)));
        listener.SetMeasurementEventCallback<double>((instrument, value, _, _) => heard.Enqueue((instrument, value)));
        listener.Start();

        await bank.RestartAsync();
        await bank["late"].UntilAsync(s => s.Fired.Count == 1);
        await bank["late"].SendAsync(new Post(1));
        bank.Host.Time.Advance(TimeSpan.FromSeconds(4));
        await bank["late"].SendAsync(new Post(2));

        var own = bank.Host.Services.GetRequiredService<IMeterFactory>();
        using var gauges = new MeterListener { InstrumentPublished = (instrument, all) => (instrument.Meter.Scope == own && instrument.IsObservable ? all : null)?.EnableMeasurementEvents(instrument) };
        gauges.SetMeasurementEventCallback<long>((instrument, value, _, _) => heard.Enqueue((instrument, value)));
        gauges.SetMeasurementEventCallback<int>((instrument, value, _, _) => heard.Enqueue((instrument, value)));
        gauges.SetMeasurementEventCallback<double>((instrument, value, _, _) => heard.Enqueue((instrument, value)));
        gauges.Start();
        gauges.RecordObservableInstruments();
        var values = heard.Where(each => each.Instrument.Meter.Scope == own).ToLookup(each => each.Instrument.Name, each => each.Value);
        string[] names = ["ferp.key.stored", "ferp.key.active", "ferp.key.asleep", "ferp.outbox.depth", "ferp.outbox.age", "ferp.deadline.lateness"];
        Assert.Equal([2, 1, 1, 2, 4, 7200], names.Select(name => Assert.Single(values[name])));
        Assert.InRange(values["ferp.commit.size"].Sum(), 3, 100);
        Assert.Contains(values["ferp.commit.duration"], seconds => seconds > 0);
    }
}
