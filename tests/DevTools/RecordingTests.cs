using System.Diagnostics;
using FsCheck.Xunit;

namespace Ferp.Tests.DevTools;

public class RecordingTests
{
    private readonly Recorder recorder = new();

    [Fact]
    public void Steps_effects_subscriptions_and_faults_are_kept_with_their_causes()
    {
        var store = Played();
        var byId = store.All("entries").Where(entry => entry["id"] is not null).ToDictionary(entry => entry.Word("id")!);
        IEnumerable<string> Chain(JsonNode entry) => [.. entry.Word("cause") is { } cause ? Chain(byId[cause]) : [], entry.Word("name")!];
        static string Ending(JsonNode work) => $"{work["at"]}-{work["end"]} {work["error"].Word("message") ?? work.Word("cancelled") ?? work["output"].Show()}";

        Assert.Equal("init Add Add Tick Pay Paid Tick Crash Ship Tick", string.Join(' ', store.Entries("step").Select(step => step.Word("name"))));
        Assert.Equal(["Pay", "Charge", "Retry", "Charge", "Retry", "Charge", "Paid"], Chain(store.Entries("step")[5]));
        Assert.Equal(["init", "Every", "Tick"], Chain(store.Entries("step")[3]));
        Assert.Equal(["Add Suggest Suggest", "Crash Crash"], store.Entries("fault").Select(fault => string.Join(' ', Chain(fault))));
        Assert.Equal(
            ["200-500 true", "500-700 Search is down.", "1100-1100 The bank refused [redacted].", "1500-1500 The bank refused [redacted].", "1900-1900 'R-1001'"],
            store.Entries("request").Select(Ending));
        Assert.Equal("2400", Assert.Single(store.Entries("subscription")).Word("end"));
    }

    [Fact]
    public void Every_member_that_is_written_is_in_the_description_of_the_format()
    {
        Played();
        var page = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "recording-format.md"));
        static IEnumerable<string> Members(JsonNode? node) =>
            node is JsonObject members ? members.SelectMany(member => Members(member.Value).Append(member.Key)) : (node as JsonArray ?? []).SelectMany(Members);

        Assert.All(Members(Recorded.Parse(recorder.Text())).Distinct(), name => Assert.Contains($"`{name}`", page));
    }

    [Fact]
    public void A_step_has_the_trace_of_its_own_caller_only()
    {
        var store = recorder.Start(new App<int>(0));
        var caller = new Activity("caller").Start();
        store.Become(1);
        caller.Dispose();
        store.Become(2);

        Assert.Equal([null, caller.TraceId.ToHexString(), null], recorder.Store().Entries("step").Select(step => step.Word("trace")));
    }

    [Fact]
    public void An_error_whose_message_throws_does_not_end_the_recording()
    {
        var store = recorder.Start(new App<int>(0));

        store.Dispatch(_ => throw new MuteException());
        store.Become(1);

        Assert.Equal("Its message could not be read.", Assert.Single(recorder.Store().Entries("fault"))["error"].Word("message"));
        Assert.Equal([false, true, false], recorder.Store().Entries("step").Select(step => step["error"] is not null));
    }

    [Property(MaxTest = 60, Replay = "(5,7)")]
    public void Undoing_the_changes_from_the_last_state_gives_every_earlier_one(byte[][][] sketches)
    {
        // Few distinct numbers, so that neighbouring states share runs of items.
        var states = sketches.Take(12).Select(state => state.Take(9).Select(row => row.Take(row.Length % 7).Select(n => n % 3).ToArray()).ToArray())
            .SelectMany(state => new[] { state, [.. state.Skip(1), [7]], [[8], .. state.SkipLast(1)] }).Prepend([]).ToList();
        var own = new Recorder();
        var store = own.Start(new App<int[][]>(states[0]));
        states.Skip(1).Iter(store.Become);
        var kept = own.Store();
        var top = new JsonArray(kept["state"]!.DeepClone());

        Assert.Equal(states.Count, kept.Entries("step").Count);
        foreach (var (step, state) in Enumerable.Zip(kept.Entries("step"), states).Reverse())
        {
            Assert.Equal($"Array({string.Join(", ", state.Select(row => $"Array({string.Join(", ", row)})"))})", top[0].Show());
            foreach (var change in Enumerable.Reverse(step.All("changes")))
            {
                var path = change.All("path").ConvertAll(index => (int)index);
                var items = path.SkipLast(1).Aggregate(top, (outer, index) => outer[index]!["items"]!.AsArray());
                Assert.Equal(change.All("now").Select(Recorded.Show), items.Skip(path[^1]).Take(change.All("now").Count).Select(Recorded.Show));
                items.RemoveRange(path[^1], change.All("now").Count);
                change.All("was").Iter((i, item) => items.Insert(path[^1] + i, item.DeepClone()));
            }
        }

        Assert.Empty(top);
    }

    [Fact]
    public void A_window_that_slides_along_costs_only_its_two_ends()
    {
        var store = recorder.Start(new App<int[]>([.. Enumerable.Range(0, 500)]));

        store.Become([.. Enumerable.Range(1, 500)]);

        Assert.Equal(["0", "500"], recorder.Store().Entries("step")[1].All("changes").SelectMany(change => change.All("was").Concat(change.All("now"))).Select(Recorded.Show));
    }

    private JsonNode Played()
    {
        var options = new StoreOptions();
        recorder.Attach(options);
        Shop.Play(options);
        return recorder.Store();
    }

    private sealed class MuteException : Exception
    {
        public override string Message => throw new NotSupportedException();
    }
}
