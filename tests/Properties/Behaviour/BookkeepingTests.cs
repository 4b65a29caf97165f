using System.Runtime.CompilerServices;

namespace Ferp.Tests.Properties.Behaviour;

/// <summary>A store lets go of what has ended, and keeps true counts of what has not.</summary>
public class BookkeepingTests
{
    private static readonly Child<int, int> Whole = Child.Of(Lens<int, int>.New(n => n, n => _ => n));

    private readonly Rig rig = new();

    [Fact]
    public void A_store_whose_children_have_no_effects_left_is_plain_again()
    {
        rig.Run(Effects.Batch(Whole.Lift(new Ask(1)), Whole.Lift(new Ask(2)))).End(0);
        Assert.NotNull(rig.Store.Loop.Children);

        rig.End(0);

        Assert.Null(rig.Store.Loop.Children);
    }

    [Fact]
    public void Throttles_that_have_opened_are_forgotten_once_there_are_many()
    {
        rig.Run(Whole.Lift(Effects.None.Throttle("child", Rig.Ms(1))));
        rig.Advance(1);
        rig.Run(Whole.Lift(Effects.None.Throttle("child", Rig.Ms(1))));
        rig.Advance(1);

        rig.Run(Effects.Batch(Enumerable.Range(0, 63).Select(key => Effects.None.Throttle(key, Rig.Ms(1)))));
        Assert.NotNull(rig.Store.Loop.Children);
        rig.Run(Effects.None.Throttle("one more", Rig.Ms(1)));

        Assert.Null(rig.Store.Loop.Children);
    }

    [Fact]
    public void Listeners_are_told_in_the_order_they_came_and_leave_the_store_plain()
    {
        var (steps, watches) = ((StepPipeline<int>)rig.Store.Loop.Steps, new List<IDisposable>());
        rig.Run(Effects.Thunk(() =>
        {
            watches.AddRange(Enumerable.Range(1, 3).Select(id => rig.Store.Watch(n => n, n => rig.Trace.Add($"{id}:{n}"))));
            return Effects.Act<int>(Rig.Count);
        }));

        Assert.Equal(["1:0", "2:0", "3:0", "1:1", "2:1", "3:1"], rig.Trace);
        Assert.True(steps.IsFollowed);
        _ = rig.Store.WaitForAsync(n => n == 2);
        rig.Store.Dispatch(Rig.Count);
        watches.Concat(watches).Iter(watch => watch.Dispose());
        Assert.False(steps.IsFollowed);
    }

    [Fact]
    public void A_new_watch_is_told_the_current_value_with_no_step()
    {
        using var watch = rig.Store.Watch(n => n + 5, n => rig.Trace.Add($"{n}"));

        Assert.Equal(["5"], rig.Trace);
    }

    [Fact]
    public void Only_sources_that_have_started_count_as_running()
    {
        var sources = new Sources(slow: true);
        List<int> counts = [];

        foreach (var list in new Listed[][] { [new(1, 1), new(2, 1)], [new(1, 2), new(2, 1)], [new(2, 1)], [] })
        {
            sources.List(list);
            counts.Add(sources.Rig.Store.Loop.RunningSubscriptions);
        }

        Assert.Equal([2, 1, 1, 0], counts);
    }

    [Fact]
    public async Task A_wait_for_idleness_can_be_given_up_and_the_next_still_ends()
    {
        using var cancel = new CancellationTokenSource();
        var first = rig.Run(new Ask(1)).Store.IdleAsync(cancel.Token);
        var kept = rig.Store.IdleAsync();
        var second = rig.Store.IdleAsync(cancel.Token);

        await cancel.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Task.WhenAll(first, second).Soon());
        var third = rig.Store.IdleAsync();
        Assert.False(third.IsCompleted || kept.IsCompleted);
        rig.End(0);

        await Task.WhenAll(kept, third).Soon();
    }

    [Fact]
    public void A_store_is_not_idle_while_a_turn_is_queued()
    {
        var (idle, wasIdle) = (Task.CompletedTask, true);

        rig.Run(Effects.Thunk(() =>
        {
            idle = rig.Store.IdleAsync();
            rig.Store.Dispatch(n =>
            {
                wasIdle = idle.IsCompleted;
                return (n, Effects.None);
            });
            return Effects.None;
        }));

        Assert.Equal((false, true), (wasIdle, idle.IsCompleted));
    }

    [Fact]
    public void A_retry_disposes_its_schedule()
    {
        rig.Run(new Ask(1).Retry(new Given(Delays()))).End(0, fails: true);
        rig.Advance(1);
        rig.End(0);

        Assert.Equal("disposed", rig.Trace[^1]);

        IEnumerable<Duration> Delays()
        {
            using var end = Subscriptions.Cleanup(() => rig.Trace.Add("disposed"));
            yield return 1;
            yield return 1;
        }
    }

    [Fact]
    public void The_key_of_an_effect_that_has_ended_is_let_go()
    {
        var key = RunUnderKey();

        GC.Collect();

        Assert.False(key.IsAlive);
    }

    [Fact]
    public async Task Disposing_a_borrowed_store_leaves_it_running()
    {
        await rig.Store.Real.Borrow().DisposeAsync();

        Assert.Equal(1, await rig.Store.DispatchAsync(Rig.Count).Soon());
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private WeakReference RunUnderKey()
    {
        var key = new object();
        rig.Run(Effects.None.Named("nothing").Cancellable(key));
        return new(key);
    }

    private sealed record Given(IEnumerable<Duration> Delays) : Schedule
    {
        public override IEnumerable<Duration> Run() => Delays;
    }
}
