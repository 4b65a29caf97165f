namespace Ferp.Tests.Properties.Behaviour;

/// <summary>What waits for what, and what starts again, when sources and children are replaced.</summary>
public class ReplacementTests
{
    private static readonly Child<Outer, Inner> Middle = Child.Of(Lens<Outer, Inner>.New(outer => outer.Inner, inner => _ => new(inner)));
    private static readonly Child<Inner, int> Leaf = Child.Of(Lens<Inner, int>.New(inner => inner.Count, count => _ => new(count)));

    private readonly List<string> log = [];
    private readonly TaskCompletionSource cleaned = new();

    [Fact]
    public void Starting_a_child_again_cancels_its_childrens_effects_and_restarts_their_sources_once()
    {
        var rig = new Rig<Outer>(new(new(new(0)))
        {
            Subscribe = outer => [Source("root"), Middle.Subscribe(outer, inner => [Leaf.Subscribe(inner, count => [Source("leaf"), count > 0 ? Source("new") : null])])],
        });
        rig.Store.Dispatch(Middle.Lift(Leaf.Lift(n => (n, new Ask(1)))));
        rig.Store.Run(Middle.Lift(Leaf.Lift(new Ask(2).Map(_ => Effects.Act<int>(n => (n, new Ask(3)))))));
        rig.End(1);
        log.Clear();

        rig.Store.Dispatch(outer => Middle.Start(outer, new(1), Effects.None));

        Assert.Equal(["-leaf", "+new", "+leaf"], log);
        Assert.Equal([true, true], rig.Pending.Select(pending => pending.Cancel.IsCancellationRequested));
        Assert.Empty(rig.Faults);
    }

    [Fact]
    public void A_source_that_is_retried_is_cleaned_up_first()
    {
        var tries = 0;
        var failing = Subscriptions.From(new Failing(() => log.Add($"try {++tries}"), () => log.Add("cleaned")), _ => Effects.None).Retry(Schedule.TimeSeries(2));
        var rig = new Rig(app: new(0) { Subscribe = _ => [failing] });

        rig.Advance(2);

        Assert.Equal(["try 1", "cleaned", "try 2"], log);
    }

    [Fact]
    public void A_start_still_waits_for_the_first_cleanup_after_the_one_between_was_dropped()
    {
        var rig = new Rig(app: new(0) { Subscribe = n => [n == 0 ? Slow() : n == 1 ? Subscriptions.Of<int, int>(Other, n) : Subscriptions.Of<int, int>(Third, n)] });

        rig.Store.Dispatch(Rig.Count);
        rig.Store.Dispatch(Rig.Count);
        Assert.Empty(log);
        Finish();

        Assert.Equal(["third"], log);

        IDisposable Other(IDispatcher<int> dispatcher, int n) => Noted("other");
        IDisposable Third(IDispatcher<int> dispatcher, int n) => Noted("third");
    }

    [Fact]
    public void Timers_and_jobs_hold_nothing_and_so_wait_for_no_cleanup()
    {
        var rig = new Rig(app: new(0)
        {
            Subscribe = n => n == 0 ? [Slow()] : [Subscriptions.Job(1, new Ask(1)), Subscriptions.After(Rig.Ms(1), new Ask(2))],
        });

        rig.Store.Dispatch(Rig.Count);
        rig.Advance(1);

        Assert.Equal(["start 1", "start 2"], rig.Trace);
    }

    [Fact]
    public void Two_events_of_one_object_that_take_turns_are_not_one_that_keeps_restarting()
    {
        var rig = new Rig(app: new(0) { Subscribe = n => [n % 2 == 0 ? Event((_, _) => log.Add("even")) : Event((_, _) => log.Add("odd"))] });

        Range(0, 25).Iter(_ => rig.Store.Dispatch(Rig.Count));

        Assert.Equal((26, 0), (log.Count, rig.Warnings.Count));

        static Sub Event(Action<string, EventHandler<int>> add) => Subscriptions.FromEvent("", add, (_, _) => { }, _ => Effects.None);
    }

    [Fact]
    public void The_tenth_restart_in_a_row_brings_the_warning()
    {
        var rig = new Rig(app: new(0) { Subscribe = _ => [Subscriptions.Of<int, int[]>(static (_, _) => new MemoryStream(), [1]).Named("Watch")] });

        Range(0, 9).Iter(_ => rig.Store.Dispatch(Rig.Count));
        Assert.Empty(rig.Warnings);
        rig.Store.Dispatch(Rig.Count);

        Assert.EndsWith("has no value equality. Use a record of values or a LanguageExt collection, or keep one instance.", Assert.Single(rig.Warnings));
    }

    [Fact]
    public async Task A_source_hears_that_its_event_was_not_applied_when_the_handler_throws()
    {
        var source = new Asking();
        var rig = new Rig(
            options => options.Runners = options.Runners.With(source),
            new(0) { Subscribe = _ => [Subscriptions.From(new Ticks(), Eff (_) => throw new IOException())] });

        Assert.False(await source.Applied.Task.Soon());
        Assert.Single(rig.Faults);
    }

    private Sub Slow() => Subscriptions.Of<int>(SlowSource);

    private IAsyncDisposable SlowSource(IDispatcher<int> dispatcher) => Subscriptions.Cleanup(() => cleaned.Task);

    private Sub Source(string name) => name == "root"
        ? Subscriptions.Of<Outer, string>(Listen, name)
        : Subscriptions.Of<int, string>(Listen, name);

    private IDisposable Listen<T>(IDispatcher<T> dispatcher, string name)
    {
        log.Add($"+{name}");
        return Subscriptions.Cleanup(() => log.Add($"-{name}"));
    }

    private MemoryStream Noted(string line)
    {
        log.Add(line);
        return new();
    }

    private void Finish()
    {
        var context = SynchronizationContext.Current;
        SynchronizationContext.SetSynchronizationContext(null);
        cleaned.SetResult();
        SynchronizationContext.SetSynchronizationContext(context);
    }

    private sealed record Outer(Inner Inner);

    private sealed record Inner(int Count);

    private sealed record Ticks : Feed<int>;

    private sealed class Asking : ISubscriptionSource<Ticks, int>
    {
        public TaskCompletionSource<bool> Applied { get; } = new();

        public async Task RunAsync(Ticks feed, Func<int, ValueTask<bool>> emit, CancellationToken cancel) => Applied.SetResult(await emit(1));
    }

    /// <summary>Fails its first observer.</summary>
    private sealed class Failing(Action subscribed, Action disposed) : IObservable<int>
    {
        private bool failed;

        public IDisposable Subscribe(IObserver<int> observer)
        {
            subscribed();
            if (!failed)
            {
                failed = true;
                observer.OnError(new IOException());
            }

            return Subscriptions.Cleanup(disposed);
        }
    }
}
