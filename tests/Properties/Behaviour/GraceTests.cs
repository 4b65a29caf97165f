namespace Ferp.Tests.Properties.Behaviour;

/// <summary>The edges of a stop's grace period.</summary>
public class GraceTests
{
    private readonly Rig rig = new(options => options.ShutdownGrace = TimeSpan.FromMinutes(1));

    [Fact]
    public async Task A_delay_that_ends_just_as_the_grace_does_is_waited_for()
    {
        var stopping = rig.Run(Effects.Delay(TimeSpan.FromMinutes(1), rig.Act(1))).Store.StopAsync();

        Assert.False(rig.Store.Loop.Shutdown!.Finished);
        rig.Time.Advance(TimeSpan.FromMinutes(1));

        await stopping.Soon();
    }

    [Fact]
    public async Task Work_keeps_its_grace_when_a_delay_that_was_too_late_is_cancelled()
    {
        rig.Run(Effects.Delay(TimeSpan.FromHours(1)).Cancellable("late"));
        rig.Run(Effects.Batch(new Ask(1).Map(_ => Effects.Cancel("late")), new Ask(2).Map(_ => rig.Act(2))));

        var stopping = rig.Store.StopAsync();
        rig.Drain();

        await stopping.Soon();
        Assert.Equal(1, rig.Store.State);
    }

    [Fact]
    public async Task A_turn_that_is_queued_behind_the_stop_gets_grace_for_its_effects()
    {
        rig.Run(Effects.Thunk(() =>
        {
            _ = rig.Store.StopAsync();
            rig.Store.Loop.Post(new DispatchTurn(new Ask(1).Map(_ => rig.Act(1))));
            return Effects.None;
        }));

        rig.Drain();

        await rig.Store.StopAsync().Soon();
        Assert.Equal(1, rig.Store.State);
    }

    [Fact]
    public async Task A_stop_waits_for_cancelled_work_to_unwind()
    {
        var brief = new Rig(options => options.ShutdownGrace = TimeSpan.Zero).Run(new Ask(1));

        var stopping = brief.Store.StopAsync();

        Assert.Equal((true, false), (brief.Pending[0].Cancel.IsCancellationRequested, brief.Store.Loop.Shutdown!.Unwinding.ZeroAsync().IsCompleted));
        brief.End(0);
        await stopping.Soon();
        Assert.True(brief.Store.Loop.Shutdown.Unwinding.ZeroAsync().IsCompleted);
    }

    [Fact]
    public async Task Giving_up_on_a_stop_tells_a_commit_that_it_is_out_of_time()
    {
        var outOfTime = Shutdown.Of(rig.Run(new Ask(1).Map(_ => Effects.None)).Store.Loop).OutOfTime;
        rig.Pending[0].Cancel.Register(() => rig.Pending[0].Answer.SetCanceled());

        await rig.Store.StopAsync(new(canceled: true)).Soon();

        Assert.True(outOfTime.IsCancellationRequested);
    }

    [Fact]
    public async Task A_caller_who_waits_to_settle_hears_which_effect_was_not_started()
    {
        var brief = new Rig(options => options.ShutdownGrace = TimeSpan.Zero);
        var turn = new DispatchTurn(new Ask(1)) { Settles = true, Waiter = new() };
        await brief.Store.StopAsync().Soon();

        brief.Store.Loop.Post(turn);

        Assert.EndsWith("'Ask' was not started.", (await Assert.ThrowsAsync<ObjectDisposedException>(() => turn.Waiter.Task.Soon())).Message);
    }

    [Theory]
    [InlineData(false, 0)]
    [InlineData(true, 1)]
    public async Task The_grace_has_a_timer_only_while_there_is_work_to_wait_for(bool busy, int timers)
    {
        var clock = new CountingClock();
        var own = new Rig(options => (options.TimeProvider, options.ShutdownGrace) = (clock, TimeSpan.FromMinutes(1))).Run(busy ? new Ask(1) : Effects.None);

        var stopping = own.Store.StopAsync();
        own.Drain();

        await stopping.Soon();
        Assert.Equal((timers, timers), (clock.Created, clock.Disposed));
    }

    [Fact]
    public void A_delay_of_zero_needs_no_timer()
    {
        var clock = new CountingClock();
        var own = new Rig(options => options.TimeProvider = clock);

        own.Run(Effects.Delay(TimeSpan.Zero, own.Act(1)));

        Assert.Equal((1, 0), (own.Store.State, clock.Created));
    }

    private sealed class CountingClock : TimeProvider, ITimer
    {
        public int Created { get; private set; }

        public int Disposed { get; private set; }

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            Created++;
            return this;
        }

        public bool Change(TimeSpan dueTime, TimeSpan period) => throw new NotSupportedException();

        public void Dispose() => Disposed++;

        public ValueTask DisposeAsync() => throw new NotSupportedException();
    }
}
