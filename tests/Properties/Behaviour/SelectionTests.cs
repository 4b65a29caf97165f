using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace Ferp.Tests.Properties.Behaviour;

public sealed class SelectionTests : IDisposable
{
    private readonly UiThread ui = new();
    private readonly List<Fault> faults = [];
    private readonly Store<int> store;

    public SelectionTests() => store = new App<int>(0).Start(new() { OnFault = faults.Add });

    public void Dispose() => ((IDisposable)store).Dispose();

    [Fact]
    public async Task Changes_from_many_threads_are_raised_on_the_creators_context_in_order_after_the_current_value()
    {
        store.Dispatch(Add(1));
        using var part = ui.Run(() => store.Select(s => s));
        var (seen, bound) = (new Seen<int>(), new List<(string?, int)>());
        part.Subscribe(seen);
        part.PropertyChanged += (sender, change) => bound.Add((change.PropertyName, ((StoreSelection<int>)sender!).Value));

        await Threads.Together(4, _ => Times(250));
        await store.IdleAsync().Soon();
        Assert.Equal((1, 0, 0), (part.Value, seen.Values.Count, bound.Count));
        ui.Pump();

        Assert.Equal(Enumerable.Range(1, 1001), seen.Values);
        Assert.Equal(Enumerable.Range(2, 1000).Select(value => ((string?)"Value", value)), bound);
        Assert.Same(ui, Assert.Single(seen.Contexts));
    }

    [Fact]
    public void An_equal_part_is_not_raised_and_a_late_observer_starts_from_the_value_of_its_time()
    {
        using var tens = store.Select(s => Seq1(s / 10), ui);
        var (early, late) = (new Seen<Seq<int>>(), new Seen<Seq<int>>());

        tens.Subscribe(early);
        Times(25);
        tens.Subscribe(late);
        Times(10);
        ui.Pump();

        Assert.Equal([0, 1, 2, 3], early.Values.Select(part => part.Head));
        Assert.Equal([2, 3], late.Values.Select(part => part.Head));
    }

    [Fact]
    public async Task A_stop_completes_each_observer_once_after_the_last_change_even_one_that_comes_later()
    {
        using var part = store.Select(s => s, ui);
        var (early, late, latest) = (new Seen<int>(), new Seen<int>(), new Seen<int>());
        part.Subscribe(early);
        Times(2);

        await store.StopAsync().Soon();
        part.Subscribe(late);
        using var after = store.Select(s => s, ui);
        after.Subscribe(latest);
        await store.IdleAsync().Soon();
        ui.Pump();

        Assert.Equal(["0 1 2 end", "2 end", "2 end"], [early.ToString(), late.ToString(), latest.ToString()]);
    }

    [Fact]
    public void Nothing_is_raised_after_a_disposal_not_even_what_was_waiting()
    {
        var part = store.Select(s => s, ui);
        var (gone, leaving, closing, last) = (new Seen<int>(), new Seen<int>(), new Seen<int>(), new Seen<int>());
        part.Subscribe(gone).Dispose();
        var seat = part.Subscribe(leaving);
        part.Subscribe(closing);
        part.Subscribe(last);
        leaving.Then = value => (value == 1 ? seat : null)?.Dispose();
        closing.Then = value => (value == 3 ? part : null)?.Dispose();

        Times(5);
        ui.Pump();

        Assert.Equal(["", "0 1", "0 1 2 3", "0 1 2"], [gone.ToString(), leaving.ToString(), closing.ToString(), last.ToString()]);
        Assert.Equal(3, part.Value);
        Assert.Throws<ObjectDisposedException>(() => part.Subscribe(gone));
    }

    [Fact]
    public void A_handler_may_dispatch_and_all_still_hear_in_order()
    {
        using var part = store.Select(s => s, ui);
        var (first, second) = (new Seen<int> { Then = value => Times(value is > 0 and < 3 ? 1 : 0) }, new Seen<int>());
        part.Subscribe(first);
        part.Subscribe(second);

        Times(1);
        ui.Pump();

        Assert.Equal(["0 1 2 3", "0 1 2 3"], [first.ToString(), second.ToString()]);
    }

    [Fact]
    public void A_throw_from_a_handler_or_the_selector_is_a_fault_and_costs_no_one_else_a_change()
    {
        using var part = store.Select(s => s == 2 ? throw new InvalidOperationException("selector") : s, ui);
        var (seen, bound) = (new Seen<int>(), 0);
        part.PropertyChanged += (_, _) => throw new InvalidOperationException("handler");
        part.PropertyChanged += (_, _) => bound++;
        part.Subscribe(seen);

        Times(3);
        ui.Pump();

        Assert.Equal(("0 1 3", 2), (seen.ToString(), bound));
        Assert.Equal(["selector", "handler", "handler"], faults.Select(fault => fault.Exception.Message));
        Assert.All(faults, fault => Assert.Equal(FaultKind.Observer, fault.Kind));
    }

    [Fact]
    public void A_context_that_refuses_is_one_fault_and_the_store_goes_on()
    {
        using var part = store.Select(s => s, ui);
        ui.IsClosed = true;

        Times(3);

        Assert.IsType<ObjectDisposedException>(Assert.Single(faults).Exception);
        Assert.Equal(3, store.State);
    }

    [Fact]
    public void A_context_that_falls_behind_holds_a_bounded_backlog_gets_breaks_and_ends_on_the_latest_value()
    {
        const int Limit = StoreSelection<int>.MaxWaiting;
        using var part = store.Select(s => s, ui);
        var raised = 0;
        part.PropertyChanged += (_, _) => raised++;

        Times(Limit + 50);
        Assert.Equal(1, ui.Waiting);
        ui.Pump(most: 1);
        Assert.InRange(raised, 1, 100);
        ui.Pump();

        Assert.Equal((Limit, Limit + 50), (raised, part.Value));
    }

    [Fact]
    public void A_handler_runs_in_the_creators_ambient_context_and_outside_the_store()
    {
        var ambient = new AsyncLocal<string> { Value = "window" };
        using var part = store.Select(s => s, ui);
        (string?, bool) found = default;
        part.PropertyChanged += (_, _) => found = (ambient.Value, AmbientContexts.IsInside(store.Loop));

        ambient.Value = "worker";
        Times(1);
        ui.Pump();

        Assert.Equal(("window", false), found);
    }

    [Fact]
    public async Task With_no_context_the_thread_pool_raises_them_in_order()
    {
        using var part = await Task.Run(() => store.Select(s => s));
        var seen = new Seen<int>();
        part.Subscribe(seen);

        Times(1000);
        await store.StopAsync().Soon();
        await seen.Ended.Task.Soon();

        Assert.Equal(Enumerable.Range(0, 1001), seen.Values);
    }

    [Fact]
    public async Task Nothing_is_kept_of_a_disposed_selection_a_departed_observer_or_the_listeners_of_a_stopped_store()
    {
        using var kept = store.Select(s => s, ui);
        var (disposed, departed, observer, handler) = Listen(kept);

        Assert.Equal([false, false, true, true], Alive(disposed, departed, observer, handler));
        await store.StopAsync().Soon();
        ui.Pump();

        Assert.Equal([false, false], Alive(observer, handler));
    }

    private static Func<int, (int, Eff)> Add(int amount) => s => (s + amount, Effects.None);

    private static bool[] Alive(params WeakReference[] references)
    {
        GC.Collect();
        return [.. references.Select(reference => reference.IsAlive)];
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private (WeakReference, WeakReference, WeakReference, WeakReference) Listen(StoreSelection<int> kept)
    {
        var (disposed, departed, observer, handler) = (store.Select(s => s, ui), new Seen<int>(), new Seen<int>(), new Seen<int>());
        var seat = kept.Subscribe(departed);
        kept.Subscribe(observer);
        kept.PropertyChanged += handler.OnChanged;
        Times(1);
        ui.Pump();
        seat.Dispose();
        disposed.Dispose();
        return (new(disposed), new(departed), new(observer), new(handler));
    }

    private void Times(int count)
    {
        for (var i = 0; i < count; i++)
        {
            store.Dispatch(Add(1));
        }
    }

    private sealed class Seen<T> : IObserver<T>
    {
        private readonly List<string> log = [];

        public List<T> Values { get; } = [];

        public System.Collections.Generic.HashSet<SynchronizationContext?> Contexts { get; } = [];

        public TaskCompletionSource Ended { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public Action<T>? Then { get; set; }

        public void OnNext(T value)
        {
            Values.Add(value);
            log.Add($"{value}");
            Contexts.Add(SynchronizationContext.Current);
            Then?.Invoke(value);
        }

        public void OnChanged(object? sender, PropertyChangedEventArgs change) => log.Add($"{change.PropertyName}");

        public void OnError(Exception error) => log.Add("error");

        public void OnCompleted()
        {
            log.Add("end");
            Ended.TrySetResult();
        }

        public override string ToString() => string.Join(' ', log);
    }
}
