using System.Threading.Channels;

namespace Ferp.Tests.Properties.Behaviour;

public class OutageTests() : InMode(Mode.Durable)
{
    private event EventHandler<int>? Raised;

    [Theory]
    [InlineData("channel")]
    [InlineData("stream")]
    public async Task Items_wait_in_their_source_while_storage_is_down(string from)
    {
        var channel = Channel.CreateUnbounded<int>(new() { AllowSynchronousContinuations = true });
        var sub = from is "channel" ? Subscriptions.From(channel.Reader, Append) : Subscriptions.From(channel.Reader.ReadAllAsync(), Append);
        var failed = new TaskCompletionSource();
        var rig = new Rig<string>(new("") { Subscribe = _ => [sub] }, options => options.OnFault += _ => failed.SetResult());

        rig.Store.Storage!.GoDown();
        Range(1, 5).Iter(n => channel.Writer.TryWrite(n));
        await failed.Task.Soon();
        await rig.Store.RunAsync(Effects.None).Soon();

        Assert.Equal((4, 2, FaultKind.Commit), (channel.Reader.Count, rig.Store.Storage.Tries, Assert.Single(rig.Faults).Kind));
        rig.Store.Storage.ComeBack();
        Assert.Equal("12345", await rig.Store.WaitForAsync(text => text.Length == 5).Soon());
    }

    [Fact]
    public async Task Events_keep_their_order_up_to_the_queues_limit_and_a_sender_fails_at_once()
    {
        var rig = new Rig<string>(new("") { Subscribe = _ => [Events()] }, options => options.MaxQueueLength = 2);

        rig.Store.Storage!.GoDown();
        Range(1, 4).Iter(n => Raised!(this, n));

        await Assert.ThrowsAsync<IOException>(() => rig.Store.DispatchAsync(Append(0)).Soon());
        Assert.Equal([(FaultKind.Commit, "Append"), (FaultKind.Limit, "MaxQueueLength"), (FaultKind.Commit, "Append")], rig.Faults.Select(fault => (fault.Kind, fault.Name)));
        Assert.False(rig.IsIdle);
        rig.Store.Storage.ComeBack();
        Assert.Equal(("123", true), (rig.Store.State, rig.IsIdle));
    }

    [Fact]
    public void Nothing_passes_those_that_waited_even_through_a_second_outage()
    {
        Rig<string> rig = null!;
        rig = new(new("") { Subscribe = _ => [Events()], Observe = step => Interrupt(step.State) });
        rig.Store.Run(new Ask(9).Map(n => Effects.Act(Append(n))));

        rig.Store.Storage!.GoDown();
        Range(1, 3).Iter(n => Raised!(this, n));
        rig.Store.Storage.ComeBack();
        Assert.Equal("12", rig.Store.State);
        rig.Store.Storage.ComeBack();

        Assert.Equal("12394", rig.Store.State);

        void Interrupt(string state)
        {
            if (state is "1")
            {
                rig.End(0);
                Raised!(this, 4);
            }
            else if (state is "12")
            {
                rig.Store.Storage!.GoDown();
            }
        }
    }

    [Fact]
    public void A_later_result_is_not_judged_on_a_state_that_lacks_an_earlier_one_and_they_share_a_commit()
    {
        var (each, rig) = (Child.Keyed(Lens<Map<int, int>, Map<int, int>>.New(map => map, map => _ => map)), new Rig<Map<int, int>>(new(Empty)));
        rig.Store.Run(new Ask(1).Map(_ => Effects.Act<Map<int, int>>(map => (map.Add(1, 0), Effects.None))));
        Range(0, 3).Iter(_ => rig.Store.Run(new Ask(2).Map(_ => each[1].Lift(Effects.Act<int>(Rig.Count)))));

        rig.Store.Storage!.GoDown();
        Range(0, 4).Iter(_ => rig.End(0));
        rig.Store.Storage.ComeBack();

        Assert.Equal([Map<int, int>(), Map((1, 3))], rig.Store.Storage.Stored);
    }

    [Fact]
    public void A_timeout_does_not_cancel_a_result_that_only_waits_for_storage_and_a_polling_timer_pauses()
    {
        var rig = new Rig(app: new(0) { Subscribe = _ => [Subscriptions.Every(Rig.Ms(2), new Ask(7))] });
        rig.Run(((Eff)new Ask(1).Map(_ => rig.Act(1))).Timeout(Rig.Ms(5)).Retry(Schedule.Forever));

        rig.Store.Storage!.GoDown();
        rig.End(0);
        rig.Advance(50);
        rig.Store.Storage.ComeBack();

        Assert.Equal(["start 1", "fault down", "act 1", "start 7"], rig.Trace);
    }

    [Fact]
    public void Results_that_senders_cancel_during_an_outage_do_not_pile_up()
    {
        var rig = new Rig();
        rig.Store.Storage!.GoDown();

        rig.Run(Effects.Defer(rig.Act(0)));
        Range(1, 3000).Iter(n => rig.Run(Effects.Defer(rig.Act(n)).Latest("k")));

        Assert.InRange(rig.Store.Loop.Commits!.Waiting, 2, 1024);
        rig.Store.Storage.ComeBack();
        Assert.Equal(["fault down", "act 0", "act 3000"], rig.Trace);
    }

    [Fact]
    public void One_tick_waits_and_the_timer_goes_on_afterwards()
    {
        var rig = new Rig(app: new(0) { Subscribe = _ => [Subscriptions.Every<int>(Rig.Ms(1), Rig.Count)] });

        rig.Store.Storage!.GoDown();
        rig.Advance(50);
        rig.Store.Storage.ComeBack();
        Assert.Equal(1, rig.Store.State);
        rig.Advance(2);

        Assert.Equal((3, 1), (rig.Store.State, rig.Faults.Count));
    }

    [Fact]
    public async Task A_waiting_result_can_be_cancelled_and_the_rest_are_stored_whole()
    {
        var rig = new Rig();
        var settled = rig.Store.SettleAsync(new Ask(1).Map(_ => rig.Act(1)).Cancellable("k")).AsTask();
        rig.Run(new Ask(2).Map(_ => Effects.Sequence(rig.Act(2), rig.Act(3))));
        rig.Store.Storage!.GoDown();

        rig.Drain().Run(Effects.Cancel("k"));
        rig.Store.Storage.ComeBack();

        Assert.Equal(0, await settled.Soon());
        Assert.Equal([0, 2], rig.Store.Storage.Stored);
        Assert.Equal((true, 0), (rig.IsIdle, rig.Store.Loop.Root.Descendants().Count));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task What_follows_a_thunk_waits_and_only_a_settling_sender_waits_with_it(bool settles)
    {
        var rig = new Rig();
        var effect = rig.Act(1, Effects.Batch(Effects.Thunk(() => fun(rig.Store.Storage!.GoDown)().Return(rig.Act(2))), rig.Act(3)));

        var sent = settles ? rig.Store.SettleAsync(effect).AsTask() : rig.Store.RunAsync(effect).AsTask();
        await (settles ? Task.CompletedTask : sent.Soon());
        rig.Store.Storage!.ComeBack();

        Assert.Equal(settles ? 3 : 1, await sent.Soon());
        Assert.Equal([0, 1, 3], rig.Store.Storage.Stored);
    }

    [Fact]
    public async Task A_stop_in_an_outage_reports_what_could_not_be_stored()
    {
        IDispatcher<string> source = null!;
        Func<IDispatcher<string>, IDisposable> keep = dispatcher => (source = dispatcher).Apply(_ => Subscriptions.Cleanup(() => { }));
        var rig = new Rig<string>(new("") { Subscribe = _ => [Events(), Subscriptions.Of(keep)] });
        rig.Store.Run(new Ask(9).Map(n => Effects.Act(Append(n))));
        rig.Store.Run(new Ask(8).Map(n => Effects.Act(Append(n))));
        rig.Store.Storage!.GoDown();
        rig.End(0);
        rig.End(0);
        Range(1, 3).Iter(n => Raised!(this, n));
        var own = source.TryDispatchAsync(Append(5)).AsTask();

        var stopped = rig.Store.StopAsync();
        Assert.False(await own.Soon());
        rig.Time.Advance(TimeSpan.FromSeconds(3));
        await stopped.Soon();

        Assert.Equal(
            [
                "down", "The subscription 'OutageTests event' stopped while storage was down, so what it had already taken was not applied.",
                "The store 'String' has stopped: storage did not come back in time for the results that were waiting, 1 in all.",
                "The store 'String' has stopped: storage did not come back in time for a step that was waiting.",
            ],
            rig.Faults.Select(fault => fault.Exception.Message));
        Assert.Equal("", rig.Store.State);
    }

    [Theory]
    [InlineData("had taken an item", 1)]
    [InlineData("had an item's result waiting", 1)]
    [InlineData("had taken nothing", 0)]
    public async Task A_channel_that_is_stopped_in_an_outage_says_if_it_has_lost_an_item(string when, int lost)
    {
        var channel = Channel.CreateUnbounded<int>();
        var failed = new TaskCompletionSource();
        var sub = Subscriptions.From(channel.Reader, item => when is "had taken an item" ? Effects.Act(Append(item)) : Effects.Defer(Effects.Act(Append(item))));
        var rig = new Rig<string>(new("") { Subscribe = _ => [sub] }, options => (options.ShutdownGrace, options.OnFault) = (TimeSpan.Zero, options.OnFault + (_ => failed.TrySetResult())));
        rig.Store.Storage!.GoDown();
        rig.Store.Run(lost == 0 ? Effects.Defer(Effects.Act(Append(0))) : Effects.None);

        channel.Writer.TryWrite(1);
        await failed.Task.Soon();
        await rig.Store.StopAsync().Soon();

        Assert.Equal((1 - lost, lost), (channel.Reader.Count, rig.Faults.Count(fault => fault.Exception.Message.Contains("had already taken"))));
    }

    private static Func<string, (string, Eff)> Append(int item) => text => (text + item, Effects.None);

    private Sub Events() => Subscriptions.FromEvent<OutageTests, int, string>(this, (test, handler) => test.Raised += handler, (test, handler) => test.Raised -= handler, Append);
}
