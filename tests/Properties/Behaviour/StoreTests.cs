namespace Ferp.Tests.Properties.Behaviour;

[Collection(nameof(Console))]
public class StoreTests
{
    [Fact]
    public async Task A_plain_action_on_an_idle_store_allocates_nothing()
    {
        var store = new App<int>(0).Start();
        Func<int, (int, Eff)> count = Rig.Count;
        store.Watch(state => state, _ => { }).Dispose();
        store.Dispatch(count);
        await store.DispatchAsync(count);

        var before = GC.GetAllocatedBytesForCurrentThread();
        for (var i = 0; i < 500; i++)
        {
            store.Dispatch(count);
            await store.DispatchAsync(count);
        }

        Assert.Equal((0, 1002), (GC.GetAllocatedBytesForCurrentThread() - before, store.State));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    [Large]
    public async Task Eight_threads_lose_none_of_a_million_actions(bool stopMidway)
    {
        var (store, accepted, stopped) = (new App<int>(0).Start(), 0, Task.CompletedTask);

        await Threads.Together(8, thread =>
        {
            for (var i = 0; i < 125_000; i++)
            {
                Interlocked.Add(ref accepted, store.Dispatch(Rig.Count) ? 1 : 0);
                stopped = stopMidway && (thread, i) == (0, 60_000) ? store.StopAsync() : stopped;
            }
        });
        await (stopMidway ? store.StopAsync() : store.IdleAsync()).Soon();

        Assert.Equal(accepted, store.State);
        Assert.InRange(accepted, stopMidway ? 60_001 : 1_000_000, stopMidway ? 935_001 : 1_000_000);
    }

    [Fact]
    [Large]
    public async Task A_large_struct_state_is_never_read_torn()
    {
        var store = new App<(long A, long B, long C, long D, long E, long F, long G)>(default).Start();

        await Threads.Together(2, thread => Range(1, 500_000).Iter(n =>
        {
            var seen = store.State;
            Assert.Equal(seen.A, seen.G);
            _ = thread == 0 && store.Dispatch(_ => ((n, n, n, n, n, n, n), Effects.None));
        }));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task DispatchAsync_gives_the_state_after_its_turn_and_rethrows_only_its_own_action(bool observed)
    {
        var rig = new Rig(app: new(0) { Observe = observed ? _ => { } : null });
        var throws = Effects.Act<int>(_ => throw new IOException("later"));

        Assert.Equal(2, await rig.Store.DispatchAsync(rig.Action(1, Effects.Batch(rig.Act(2), Effects.Defer(rig.Act(3))))));
        Assert.Equal(4, await rig.Store.DispatchAsync(rig.Action(4, throws)));
        await Assert.ThrowsAsync<IOException>(() => rig.Store.DispatchAsync(_ => throw new IOException("own"), "Own").Soon());
        await Assert.ThrowsAsync<InvalidOperationException>(() => rig.Store.DispatchAsync(state => (state + 1, null!), "Null").Soon());
        Assert.False(await rig.Store.TryDispatchAsync(_ => throw new IOException("tried"), "Tried"));

        Assert.Equal(["Own", "Null", "Tried"], rig.Faults.Skip(1).Select(fault => fault.Name));
        Assert.Equal(4, rig.Store.State);
    }

    [Fact]
    public async Task Cancelling_withdraws_a_dispatch_only_until_its_turn_begins()
    {
        var rig = new Rig();
        using CancellationTokenSource early = new(), late = new();
        Task<int> withdrawn = null!, begun = null!;

        rig.Run(Effects.Thunk(() =>
        {
            withdrawn = rig.Store.DispatchAsync(rig.Action(-1), cancel: early.Token).AsTask();
            begun = rig.Store.DispatchAsync(rig.Action(1, Effects.Thunk(() => fun(late.Cancel)().Return(Effects.None))), cancel: late.Token).AsTask();
            early.Cancel();
            return Effects.None;
        }));

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => withdrawn.Soon());
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => rig.Store.DispatchAsync(rig.Action(-1), cancel: early.Token).Soon());
        Assert.Equal(1, await begun.Soon());
        Assert.Equal(["act 1"], rig.Trace);
    }

    [Fact]
    public async Task Cancelling_a_settle_ends_the_wait_and_not_the_work()
    {
        var rig = new Rig();
        using var cancel = new CancellationTokenSource();
        var settled = rig.Store.SettleAsync(new Ask(1).Map(_ => rig.Act(2)), cancel.Token).AsTask();

        await cancel.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => settled.Soon());
        Assert.Equal(["start 1", "act 2"], rig.Drain().Trace);
    }

    [Fact]
    public async Task WaitForAsync_sees_the_current_state_and_one_that_passes_within_a_turn()
    {
        var rig = new Rig();
        using var cancel = new CancellationTokenSource();
        var (passing, throwing, never) = (rig.Store.WaitForAsync(n => n == 1), rig.Store.WaitForAsync(n => 1 / (n - 2) > 5), rig.Store.WaitForAsync(n => n < 0, cancel.Token));

        rig.Run(rig.Act(1, rig.Act(2)));
        await cancel.CancelAsync();

        Assert.Equal((1, 2), (await passing.Soon(), await rig.Store.WaitForAsync(n => n > 0).Soon()));
        await Assert.ThrowsAsync<DivideByZeroException>(() => throwing.Soon());
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => never.Soon());
        await rig.Store.StopAsync().Soon();
        await Assert.ThrowsAsync<ObjectDisposedException>(() => rig.Store.WaitForAsync(n => n < 0).Soon());
        Assert.Empty(rig.Faults);
    }

    [Fact]
    public void Watch_gives_the_current_part_then_each_change_until_disposed()
    {
        var (rig, seen) = (new Rig(), new List<string>());
        rig.Store.Watch(n => n == 3, three => _ = three ? throw new IOException() : 0);

        using (rig.Store.Watch(n => $"half {n / 2}", seen.Add))
        {
            Range(0, 5).Iter(_ => rig.Store.Dispatch(Rig.Count));
        }

        rig.Store.Dispatch(Rig.Count);
        Assert.Equal(["half 0", "half 1", "half 2"], seen);
        Assert.Equal((FaultKind.Observer, "Watch", "Count"), (Assert.Single(rig.Faults).Kind, rig.Faults[0].Name, rig.Faults[0].Cause));
    }

    [Fact]
    public void An_observer_sees_the_state_before_and_the_effect()
    {
        var steps = new List<(int, int, Eff)>();
        var rig = new Rig(app: new(7) { Observe = step => steps.Add((step.Previous, step.State, step.Effect)) });

        rig.Store.Dispatch(rig.Action(0, new Ask(1)));

        Assert.Equal([(7, 7, Effects.None), (7, 8, new Ask(1))], steps);
    }

    [Fact]
    public async Task An_effect_does_not_come_back_to_its_callers_task_scheduler()
    {
        var rig = new Rig();
        var exclusive = new ConcurrentExclusiveSchedulerPair().ExclusiveScheduler;

        await Task.Factory.StartNew(() => rig.Run(Effects.Thunk(() => rig.Act(TaskScheduler.Current == TaskScheduler.Default ? 1 : -1))), default, default, exclusive);

        Assert.Equal(["act 1"], rig.Trace);
    }

    [Fact]
    [Large]
    public async Task A_long_chain_of_stores_does_not_overflow_the_stack()
    {
        var stores = Enumerable.Range(0, 20_000).Select(_ => new App<int>(0).Start()).ToArray();
        Func<int, (int, Eff)> Pass(int to) => _ => (1, Effects.Thunk(() => ignore(to < stores.Length && stores[to].Dispatch(Pass(to + 1))).Return(Effects.None)));

        stores[0].Dispatch(Pass(1));

        Assert.Equal(1, await stores[^1].WaitForAsync(n => n == 1).Soon());
    }

    [Fact]
    public void A_fault_goes_to_standard_error_when_there_is_no_handler_or_it_throws()
    {
        var (stderr, written) = (Console.Error, new StringWriter());
        Console.SetError(written);
        new App<int>(0).Start().Dispatch(_ => throw new IOException("first"), "Load");
        new App<int>(0).Start(new() { Name = "orders", OnFault = _ => throw new IOException("third") }).Dispatch(_ => throw new IOException("second"), "Save");
        Console.SetError(stderr);

        Assert.Contains("Ferp store 'Int32': Action 'Load' failed: System.IO.IOException: first", $"{written}");
        Assert.Contains("Ferp store 'orders': Action 'Save' failed: System.IO.IOException: second", $"{written}");
        Assert.Contains("Observer 'OnFault' failed: System.IO.IOException: third", $"{written}");
    }

    [Fact]
    public void A_fault_handler_may_dispatch_to_a_full_queue()
    {
        Store<int> store = null!;
        var refusals = new List<bool>();
        store = new App<int>(0).Start(new() { MaxQueueLength = 1, OnFault = _ => refusals.Add(store.Dispatch(Rig.Count)) });

        store.Run(Effects.Thunk(() => Range(0, 3).Iter(_ => store.Dispatch(Rig.Count)).Return(Effects.None)));

        Assert.Equal([false, false], refusals);
    }

    [Fact]
    public async Task A_message_of_the_wrong_type_is_named()
    {
        var rig = new Rig(app: new App<int, int>(0, Effects.None, (n, state) => (state + n, Effects.None)));

        Assert.Equal(5, await rig.Store.SendAsync(5));
        var error = await Assert.ThrowsAsync<InvalidOperationException>(() => rig.Store.SendAsync(5L).Soon());
        Assert.Equal("A message of type Int64 was sent to Int32, whose update function takes Int32. Send a message of that type.", error.Message);
    }
}
