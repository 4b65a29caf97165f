using System.Globalization;

namespace Ferp.Tests.Properties.Behaviour;

/// <summary>What a dispatch takes from its caller, and what it leaves there.</summary>
public class CallerTests
{
    private static readonly AsyncLocal<string> Ambient = new();
    private static readonly Func<int, (int, Eff)> Count = Rig.Count;

    public static TheoryData<Mode> Modes => [.. Enum.GetValues<Mode>()];

    [Theory]
    [MemberData(nameof(Modes))]
    public async Task Whatever_reads_the_state_does_so_in_the_stores_culture_and_an_effect_in_its_callers(Mode mode)
    {
        var (own, visitor, seen) = (CultureInfo.CurrentCulture, new CultureInfo("da-DK"), new System.Collections.Generic.HashSet<string>());
        T See<T>(string who, T value) => (seen.Add($"{who} {CultureInfo.CurrentCulture == own && CultureInfo.CurrentUICulture != visitor}"), value).value;
        var child = Child.Of(Lens<int, int>.New(n => See("lens", n), n => _ => n)).On<int>(_ => See("handler", Effects.None));
        var rig = InMode.With(mode, () => new Rig(options => options.Watchers = [new Notes { Ended = _ => See("watcher", 0) }], new(0) { Subscribe = _ => See<Sub[]>("subscribe", []) }));

        foreach (var onlyTexts in new[] { true, false })
        {
            (CultureInfo.CurrentCulture, CultureInfo.CurrentUICulture) = (onlyTexts ? own : visitor, visitor);
            using var watch = rig.Store.Watch(n => See("watch", n), _ => { });
            var waiting = rig.Store.WaitForAsync(n => See("wait", n < 0));
            await rig.Store.DispatchAsync(n => See("action", (n + 1, Effects.Batch(child.Lift(Effects.Raise(1)), Effects.Thunk(() => See("effect", Effects.None)))))).Soon();
            Assert.Equal((onlyTexts ? own : visitor, visitor, false), (CultureInfo.CurrentCulture, CultureInfo.CurrentUICulture, waiting.IsCompleted));
        }

        Assert.Equal(["action True", "effect False", "handler True", "lens True", "subscribe True", "wait True", "watch True", "watcher True"], seen.Order());
    }

    [Theory]
    [MemberData(nameof(Modes))]
    public async Task A_state_is_not_missed_by_one_who_began_to_wait_during_the_action_that_made_it(Mode mode)
    {
        var (rig, waiting) = (InMode.With(mode, () => new Rig()), Task.FromResult(0));

        rig.Store.Dispatch(n => (waiting = rig.Store.WaitForAsync(state => state == 1)).Apply(_ => (1, Effects.Act(Count))));

        Assert.Equal((1, 2), (await waiting.Soon(), rig.Store.State));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_observer_neither_uses_nor_changes_its_callers_contexts(bool suppressed)
    {
        var seen = new List<(string?, bool, bool)>();
        Rig? rig = null;
        rig = new(app: new(0)
        {
            Observe = _ =>
            {
                seen.Add((Ambient.Value, SynchronizationContext.Current is null, rig is not null && AmbientContexts.IsInside(rig.Store.Loop)));
                Ambient.Value = "observer";
            },
        });
        var (outer, own) = (SynchronizationContext.Current, new SynchronizationContext());
        SynchronizationContext.SetSynchronizationContext(own);
        Ambient.Value = "caller";

        using (suppressed ? ExecutionContext.SuppressFlow() : (AsyncFlowControl?)null)
        {
            rig.Store.Dispatch(Count);
            rig.Store.Dispatch(Count);
            Assert.Equal((suppressed, "caller", own), (ExecutionContext.IsFlowSuppressed(), Ambient.Value, SynchronizationContext.Current));
        }

        SynchronizationContext.SetSynchronizationContext(outer);
        Assert.Equal(Enumerable.Repeat<(string?, bool, bool)>((suppressed ? null : "caller", true, true), 2), seen.Skip(1));
        Assert.False(AmbientContexts.IsInside(rig.Store.Loop));
    }

    [Fact]
    public async Task An_observer_is_never_on_its_callers_scheduler()
    {
        var seen = new List<TaskScheduler>();
        var rig = new Rig(app: new(0) { Observe = _ => seen.Add(TaskScheduler.Current) });

        await Task.Factory.StartNew(() => rig.Store.Dispatch(Count), default, default, new ConcurrentExclusiveSchedulerPair().ExclusiveScheduler).Soon();

        Assert.Equal([TaskScheduler.Default, TaskScheduler.Default], seen);
    }

    [Fact]
    public async Task A_dispatch_with_no_effect_wakes_those_who_waited_for_the_work_that_it_cancelled()
    {
        var rig = new Rig(app: new(0) { Subscribe = n => [n == 0 ? Subscriptions.Job(0, new Ask(0)) : null] });
        var idle = rig.Store.IdleAsync();

        Assert.False(idle.IsCompleted);
        rig.Store.Dispatch(Count);

        await idle.Soon();
    }

    [Fact]
    public async Task Those_who_gave_up_waiting_for_idleness_are_forgotten_in_any_order()
    {
        var rig = new Rig().Run(new Ask(0));
        using var first = new CancellationTokenSource();
        var (older, newer) = (rig.Store.IdleAsync(first.Token), rig.Store.IdleAsync());

        await first.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => older.Soon());

        Assert.Equal(1, rig.Store.Loop.IdleWaiters);
        await rig.Drain().Apply(_ => newer).Soon();
    }

    [Fact]
    public void A_dispatch_to_a_store_with_a_timer_and_a_watch_makes_no_object_of_its_own()
    {
        Sub?[] list = [Subscriptions.Every(TimeSpan.FromHours(1), Effects.None)];
        var (store, watched) = (new App<int>(0) { Subscribe = _ => list }.Start(new() { TimeProvider = new FakeTimeProvider() }), 0);
        using var watch = store.Watch(n => n, n => watched = n);

        // The least of several, since a collection costs the next dispatch one small object.
        var least = Enumerable.Range(0, 20).Min(_ =>
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            store.Dispatch(Count);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        });

        Assert.Equal((0, 20), (least, watched));
    }

    [Fact]
    [Large]
    public async Task A_caller_runs_at_most_one_slow_turn_of_others()
    {
        var onCaller = 0;
        await using var store = new App<int>(0).Start();
        var caller = 0;

        await Threads.Start(() =>
        {
            caller = Environment.CurrentManagedThreadId;
            store.Dispatch(n => Threads.Start(() => Range(0, 3).Iter(_ => store.Dispatch(Slow))).Wait(Threads.Patience) ? (n, Effects.None) : throw new TimeoutException());
            caller = 0;
        }).Soon();
        await store.IdleAsync().Soon();

        Assert.Equal((3, 1), (store.State, onCaller));

        (int, Eff) Slow(int n)
        {
            // The budget is on the real clock, so the work must take real time.
            var until = Environment.TickCount64 + 20;
            SpinWait.SpinUntil(() => Environment.TickCount64 >= until);
            onCaller += Environment.CurrentManagedThreadId == caller ? 1 : 0;
            return Rig.Count(n);
        }
    }
}
