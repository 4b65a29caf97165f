using System.Runtime.CompilerServices;

namespace Ferp.Tests.DevTools;

public class LimitTests
{
    [Fact]
    public void The_oldest_steps_are_dropped_and_counted_but_what_still_runs_is_kept()
    {
        var recorder = new Recorder(new() { MaxSteps = 10 });
        var store = recorder.Start(new App<int>(0) { Subscribe = _ => [Subscriptions.Every(TimeSpan.FromDays(1), Effects.None)] });

        Enumerable.Range(1, 99).Iter(store.Become);

        var kept = recorder.Store();
        Assert.Equal(Enumerable.Range(91, 10), kept.Entries("step").Select(step => (int)step["number"]!));
        Assert.Equal(("90", "99"), (kept.Word("dropped"), kept["state"].Show()));
        Assert.Null(Assert.Single(kept.Entries("subscription"))["end"]);
    }

    [Fact]
    public void Past_the_limit_on_bytes_a_noisy_store_loses_its_past_and_a_quiet_one_does_not()
    {
        var recorder = new Recorder(new() { MaxBytes = 256 << 10 });
        var (quiet, noisy) = (recorder.Start(new App<string>("")), recorder.Start(new App<string>("")));
        quiet.Become("once");

        Enumerable.Range(0, 500).Iter(i => noisy.Become($"{i}".PadRight(2000, '.')));

        var stores = Recorded.Parse(recorder.Text()).All("stores");
        Assert.InRange(recorder.Text().Length, 50 << 10, 256 << 10);
        Assert.Equal((2, 0), (stores[0].Entries("step").Count, (int)stores[0]["dropped"]!));
        Assert.Equal(501, stores[1].Entries("step").Count + (int)stores[1]["dropped"]!);
    }

    [Fact]
    public async Task A_stopped_store_makes_room_for_a_new_one_and_a_running_one_does_not()
    {
        var recorder = new Recorder(new() { MaxStores = 2 });
        Store<int> Start(string name) => recorder.Start(new App<int>(0), new() { Name = name });

        await Start("stopped").DisposeAsync();
        await using Store<int> first = Start("first"), second = Start("second"), third = Start("third");

        var recording = Recorded.Parse(recorder.Text());
        Assert.Equal(["first", "second"], recording.All("stores").Select(store => store.Word("name")));
        Assert.Equal("2", recording.Word("droppedStores"));
    }

    [Fact]
    public async Task Keys_that_fill_the_recorder_keep_out_more_keys_but_no_other_store()
    {
        var recorder = new Recorder(new() { MaxStores = 1 });
        Store<int> Start(string name, string? key) => recorder.Start(new App<int>(0), new() { Name = name, Key = key });

        await using Store<int> first = Start("order", "1"), second = Start("order", "2"), outbox = Start("outbox", null), other = Start("other", null);

        Assert.Equal(["order 1", "outbox"], Recorded.Parse(recorder.Text()).All("stores").Select(store => store.Word("name")));
    }

    [Fact]
    public async Task A_getter_that_blocks_holds_up_neither_the_store_nor_a_page_and_what_is_missed_is_counted()
    {
        using var release = new ManualResetEventSlim();
        var stuck = new Stuck(release);
        var recorder = new Recorder(new() { MaxSteps = 5000 });
        var store = recorder.Start(new App<object>(stuck));
        await stuck.Entered.Task.WaitAsync(Recorded.Patience);

        Enumerable.Range(1, 12_000).Iter(i => store.Become(i));
        recorder.HistoryBuffer.Write(Stream.Null, null, 0);
        Assert.Equal((12_000, false), (store.State, stuck.HasReturned));
        release.Set();

        var kept = recorder.Store();
        Assert.Equal(("12000", 5000, "7001"), (kept["state"].Show(), kept.Entries("step").Count, kept.Word("dropped")));
    }

    [Theory]
    [InlineData("runner")]
    [InlineData("caller")]
    [InlineData("deferred work")]
    public async Task What_waits_to_be_read_is_bounded_whoever_built_it(string builder)
    {
        using var release = new ManualResetEventSlim();
        var (stuck, built) = (new Stuck(release), new List<WeakReference>());
        var recorder = new Recorder(new() { MaxBytes = 8 << 20 });
        var store = recorder.Start(new App<object>(stuck), new() { Runners = EffectRunners.Default.With<Load, string[]>((_, _) => new(Mebibyte())) });
        await stuck.Entered.Task.WaitAsync(Recorded.Patience);

        for (var i = 0; i < 60; i++)
        {
            await store.SettleAsync(builder switch
            {
                "runner" => new Load().Map(Keep),
                "caller" => Keep(Mebibyte()),
                _ => Effects.Defer(() => Task.FromResult(Keep(Mebibyte()))),
            });
        }

        GC.Collect();
        var alive = built.Count(rows => rows.IsAlive);
        release.Set();

        Assert.InRange(alive, 2, 12);

        static Eff Keep(string[] rows) => Effects.Act<object>(_ => (rows, Effects.None));

        string[] Mebibyte()
        {
            string[] rows = [.. Enumerable.Range(0, 1024).Select(_ => new string('x', 500))];
            built.Add(new(rows));
            return rows;
        }
    }

    [Fact]
    public void History_keeps_no_earlier_state_of_the_app_alive()
    {
        var recorder = new Recorder();
        var store = recorder.Start(new App<int[]>([]));
        var earlier = PassThrough(store);
        Assert.Equal(4, recorder.Store().Entries("step").Count);

        GC.Collect();

        Assert.False(earlier.IsAlive);
        GC.KeepAlive(store);
    }

    [Fact]
    public void Options_out_of_range_are_all_named()
    {
        var error = Assert.Throws<ArgumentException>(() => new Recorder(new InspectorOptions { MaxSteps = 0, MaxBytes = 1, Path = "ferp/", Port = -1, Policy = " " }));

        Assert.All(["MaxSteps must be from 1 to 1000000, but is 0.", "MaxBytes must", "Path must", "Port must", "Policy must"], part => Assert.Contains(part, error.Message));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference PassThrough(Store<int[]> store)
    {
        store.Become([1]);
        var earlier = new WeakReference(store.State);
        store.Become([2]);
        store.Become([3]);
        return earlier;
    }

    private sealed record Load : Request<string[]>;

    private sealed class Stuck(ManualResetEventSlim release)
    {
        public bool Value
        {
            get
            {
                Entered.SetResult();
                release.Wait(Recorded.Patience);
                return HasReturned = true;
            }
        }

        internal TaskCompletionSource Entered { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        internal bool HasReturned { get; private set; }
    }
}
