namespace Ferp.Tests.Properties.Behaviour;

public class FailureTests
{
    private static readonly Eff Throws = Effects.Act<int>(_ => throw new InvalidOperationException("broken"), "Break");
    private static readonly Eff FailsThenWaits = Effects.Batch(Effects.Fail<int>(Error.New("early")), new Ask(1));

    [Fact]
    public void An_action_that_throws_fails_the_effect_that_ran_it()
    {
        var rig = new Rig();

        rig.Run(Effects.Sequence(Throws, rig.Act(1))).Run(Throws.Catch(error => rig.Act(error.Message.Length)));

        Assert.Equal(["fault broken", "act 6"], rig.Trace);
        Assert.Equal((FaultKind.Action, "Break"), (rig.Faults[0].Kind, rig.Faults[0].Name));
    }

    [Fact]
    public void A_job_whose_action_throws_has_failed_and_not_ended()
    {
        var job = Subscriptions.Job(0, Throws).OnEnd(Effects.Act<int>(_ => (1, Effects.None))).OnError(_ => Effects.Act<int>(_ => (2, Effects.None)));

        var rig = new Rig(app: new(0) { Subscribe = _ => [job] });

        Assert.Equal((2, 0), (rig.Store.State, rig.Faults.Count));
    }

    [Theory]
    [InlineData("cancelled")]
    [InlineData("timed out")]
    [InlineData("unlisted")]
    [InlineData("stopped")]
    public async Task A_failure_that_came_before_a_cancellation_is_a_fault_once(string how)
    {
        var rig = new Rig(options => options.ShutdownGrace = TimeSpan.Zero, new(0)
        {
            Subscribe = state => [how == "unlisted" && state == 0 ? Subscriptions.Job(0, FailsThenWaits) : null],
        });
        rig.Run(how switch
        {
            "timed out" => FailsThenWaits.Timeout(Rig.Ms(1)).Catch(_ => Effects.None),
            "unlisted" => Effects.None,
            _ => Effects.Sequence(FailsThenWaits, rig.Act(1)).Cancellable("k"),
        });
        Assert.Empty(rig.Faults);

        rig.Advance(1);
        rig.Run(how == "cancelled" ? Effects.Cancel("k") : Effects.Act<int>(Rig.Count));
        Assert.Equal(how == "stopped" ? 0 : 1, rig.Faults.Count);
        rig.Pending[0].Cancel.Register(() => rig.Pending[0].Answer.SetCanceled());
        await rig.Store.StopAsync().Soon();

        Assert.Equal(["start 1", "fault early"], rig.Trace);
    }

    [Fact]
    public async Task A_sender_hears_that_its_first_action_failed_whatever_wraps_it()
    {
        var rig = new Rig();
        var child = Child.Of(Lens<int, int>.New(n => n, n => _ => n));

        foreach (var effect in new[] { Effects.Batch(Throws, Effects.None), Throws.Latest("k"), child.Lift(Throws), Effects.Thunk(() => Throws) })
        {
            Assert.False(await rig.Store.TryRunAsync(effect));
        }

        Assert.True(await rig.Store.TryRunAsync(Effects.Batch(rig.Act(1), Throws)));
        Assert.Equal(2, await rig.Store.DispatchAsync(rig.Action(2, Throws)));
        Assert.Equal(6, rig.Faults.Count);
    }

    [Fact]
    public void Effects_are_run_from_inside_any_nest_of_results_and_plain_values_are_left_unread()
    {
        var rig = new Rig();
        Fx<Eff> Yields(int id) => Effects.Pure(rig.Act(id));

        rig.Run(Effects.All([Effects.All([Yields(1)]), Effects.All([Yields(2)])]))
            .Run(Effects.All([Yields(3).ToFin(), Effects.Fail<Eff>(Errors.None).ToFin()]))
            .Run(Effects.All([Effects.All(Yields(4), Effects.Pure("text"), Yields(5))]))
            .Run(Effects.Pure(new[] { Some(rig.Act(6)), None }))
            .Run(Effects.Pure(Left<Eff, int>(rig.Act(7))))
            .Run(Effects.Pure(Enumerable.Range(0, 1).Select<int, int>(_ => throw new InvalidOperationException("read"))));

        Assert.Equal(Range(1, 7).Select(id => $"act {id}"), rig.Trace);
    }

    [Fact]
    public void Work_that_nothing_would_run_or_catch_is_named_with_its_mend()
    {
        var rig = new Rig(app: new(0) { Subscribe = _ => [Subscriptions.Of<int>(Listen)] });

        rig.Run(Effects.Pure(Task.FromResult(Effects.None)))
            .Run(Effects.Pure(Seq1<Func<int, Eff>>(Forward)))
            .Run(Effects.Defer(async (_, _) => await Task.Yield(), name: "Load"));

        Assert.Equal(
        [
            "fault The source of 'Listen' returns a task but takes no CancellationToken, so nothing could stop it. Add one as its last parameter.",
            "fault An effect's result is a Task<Eff>, whose effects nothing runs. Return the effect itself. To await something first, use Effects.Defer.",
            "fault An effect's result is the function 'Forward', a Func<Int32, Eff>, which nothing calls. To be applied as an action, it must be a Func<TState, (TState, Eff)>.",
            "fault The deferred work 'Load' is async void, so a throw in it would end the process. Write Defer(async cancel => effect) instead.",
        ], rig.Trace);

        static Task Listen(IDispatcher<int> dispatcher) => Task.CompletedTask;

        static Eff Forward(int number) => Effects.None;
    }

    [Fact]
    public void A_throw_after_resolving_is_a_fault_and_the_result_stands()
    {
        var rig = new Rig();

        rig.Run(Effects.Defer((resolve, _) =>
        {
            resolve(rig.Act(1));
            throw new InvalidOperationException("late");
        }));

        Assert.Equal(["fault late", "act 1"], rig.Trace);
    }

    [Fact]
    public void An_exception_whose_message_throws_still_ends_its_effect()
    {
        var rig = new Rig().Run(new Ask(1));

        rig.Pending[0].Answer.SetException(new UnreadableException());

        Assert.Equal(["start 1", "fault A UnreadableException was thrown, whose message cannot be read."], rig.Trace);
        Assert.True(rig.IsIdle);
    }

    [Fact]
    public async Task A_clock_that_throws_holds_neither_the_store_nor_its_stop()
    {
        var clock = new BrokenClock();
        var rig = new Rig(options => (options.TimeProvider, options.ShutdownGrace) = (clock, Rig.Ms(1)));

        rig.Run(Effects.Delay(Rig.Ms(1)).Cancellable("k")).Run(Effects.Cancel("k")).Run(Effects.Defer(new TaskCompletionSource<Eff>().Task));
        clock.MakesTimers = false;
        await rig.Store.StopAsync().Soon();

        Assert.Equal(["TimeProvider: dispose", "Store: create"], rig.Faults.Select(fault => $"{fault.Name}: {fault.Exception.Message}"));
    }

    [Fact]
    public void A_synchronization_context_set_in_one_turn_is_gone_in_the_next()
    {
        var rig = new Rig();
        var seen = new List<SynchronizationContext?>();

        rig.Run(Effects.Thunk(() =>
        {
            SynchronizationContext.SetSynchronizationContext(new());
            return Effects.Defer(Effects.Thunk(() =>
            {
                seen.Add(SynchronizationContext.Current);
                return Effects.None;
            }));
        }));

        Assert.Equal([null], seen);
    }

    private sealed class UnreadableException : Exception
    {
        public override string Message => throw new NotSupportedException();
    }

    private sealed class BrokenClock : TimeProvider, ITimer
    {
        public bool MakesTimers { get; set; } = true;

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period) =>
            MakesTimers ? this : throw new InvalidOperationException("create");

        public bool Change(TimeSpan dueTime, TimeSpan period) => false;

        public void Dispose() => Raise("dispose");

        public ValueTask DisposeAsync() => default;

        private static void Raise(string message) => throw new InvalidOperationException(message);
    }
}
