namespace Ferp.Tests.Properties.Behaviour;

public class StoppingTests
{
    private static readonly Action<StoreOptions> Patient = options => options.ShutdownGrace = TimeSpan.FromHours(1);

    [Fact]
    public async Task Effects_may_finish_and_lead_to_more_within_the_grace_period()
    {
        var rig = new Rig(Patient);
        var settled = rig.Store.SettleAsync(new Ask(1).Map(_ => rig.Act(2, Effects.Delay(TimeSpan.FromMinutes(59), rig.Act(3))))).AsTask();

        var stopped = rig.Store.StopAsync();
        rig.Drain().Time.Advance(TimeSpan.FromMinutes(59));

        await stopped.Soon();
        Assert.Equal(["start 1", "act 2", "act 3"], rig.Trace);
        Assert.Equal(2, await settled.Soon());
    }

    [Fact]
    public async Task A_delay_that_cannot_end_in_time_does_not_hold_a_stop()
    {
        var rig = new Rig(Patient);
        var settled = rig.Store.SettleAsync(Effects.Delay(TimeSpan.FromHours(2))).AsTask();
        rig.Run(Effects.Delay(TimeSpan.FromMinutes(90), rig.Act(1, Effects.Delay(TimeSpan.FromMinutes(31)))));
        rig.Time.Advance(TimeSpan.FromMinutes(59));

        var stopped = rig.Store.DisposeAsync().AsTask();
        rig.Time.Advance(TimeSpan.FromMinutes(31));

        await stopped.Soon();
        Assert.Equal(["act 1"], rig.Trace);
        Assert.Equal("The store 'Int32' has stopped: 'Delay' was cancelled.", (await Assert.ThrowsAsync<ObjectDisposedException>(() => settled.Soon())).Message);
    }

    [Fact]
    public async Task Cancelling_a_stop_ends_the_grace_period()
    {
        var rig = new Rig(Patient).Run(new Ask(1));

        await rig.Store.StopAsync(new(canceled: true)).Soon();

        Assert.True(rig.Pending[0].Cancel.IsCancellationRequested);
    }

    [Fact]
    public async Task Neither_a_still_virtual_clock_nor_work_that_ignores_its_token_holds_a_stop()
    {
        var rig = new Rig(options => options.ShutdownGrace = Rig.Ms(1)).Run(new Ask(1));

        await rig.Store.StopAsync().Soon();

        Assert.True(rig.Pending[0].Cancel.IsCancellationRequested);
    }

    [Fact]
    public async Task A_store_can_be_stopped_from_its_own_effects()
    {
        Rig awaiting = new(Patient), blocking = new(Patient);

        awaiting.Run(Effects.Defer(async () =>
        {
            await Task.Yield();
            await awaiting.Store.DisposeAsync();
            return awaiting.Act(1);
        }));
        await Threads.Start(() => blocking.Run(Effects.Thunk(() => fun(blocking.Store.StopAsync().Wait)().Return(blocking.Act(1))))).Soon();

        await Task.WhenAll(awaiting.Store.IdleAsync(), blocking.Store.IdleAsync()).Soon();
        Assert.All([awaiting, blocking], rig => Assert.Equal((1, false), (rig.Store.State, rig.Store.Dispatch(Rig.Count))));
    }

    [Fact]
    public async Task A_stop_waits_for_cleanups_and_reports_one_that_outlasts_the_grace_period()
    {
        var sources = new Sources(slow: true);
        sources.List([new(1, 0), new(2, 0)]);

        var stopped = sources.Rig.Store.StopAsync();
        sources.Rig.End(0);
        Assert.Empty(sources.Rig.Faults);
        sources.Rig.Time.Advance(TimeSpan.FromSeconds(3));

        await stopped.Soon();
        Assert.StartsWith("The cleanup of 'Second' had not ended", Assert.Single(sources.Rig.Faults).Exception.Message);
    }

    [Fact]
    public async Task No_subscription_starts_once_a_stop_has_begun()
    {
        var sources = new Sources();
        sources.List([], new Ask(0).Map(_ => Effects.Act<Listed[]>(_ => ([new(1, 0)], Effects.None))));

        var stopped = sources.Rig.Store.StopAsync();
        sources.Rig.End(0);

        await stopped.Soon();
        Assert.Single(sources.Rig.Store.State);
        Assert.Empty(sources.Runs);
    }

    [Fact]
    public async Task A_store_that_never_opened_refuses_what_it_kept_and_says_so()
    {
        var faults = new List<Fault>();
        var store = new Store<int>(new(0), new() { OnFault = faults.Add });
        var kept = store.DispatchAsync(Rig.Count).AsTask();

        await store.StopAsync().Soon();
        await store.Open(5, Effects.None);

        Assert.Contains("it had not started, so 'Count' was not applied", (await Assert.ThrowsAsync<ObjectDisposedException>(() => kept.Soon())).Message);
        Assert.Equal((1, 0), (faults.Count, store.State));
    }
}
