using System.Runtime.CompilerServices;
using System.Threading.Channels;

namespace Ferp.Tests.Properties.Behaviour;

public class SourceTests
{
    private static readonly Func<Inbox, (Inbox, Eff)> Off = state => (state with { On = false }, Effects.None);

    [Fact]
    public void After_fires_once_and_only_if_still_listed()
    {
        var rig = Listing(() => Subscriptions.After(Rig.Ms(5), Got(1)).OnEnd(Effects.Act(Got(2))));
        var removed = Listing(() => Subscriptions.After(Rig.Ms(5), Got(1)));
        removed.Store.Dispatch(Off);

        rig.Advance(20);
        removed.Advance(20);

        Assert.Equal((Seq(1, 2), 0), (rig.Store.State.Items, removed.Store.State.Items.Count));
    }

    [Fact]
    public void An_event_is_listened_to_once_and_let_go()
    {
        var bell = new Bell();
        var rig = Listing(() => Subscriptions.FromEvent(bell, (_, h) => bell.Rang += h, (b, h) => b.Rang -= h, (int n) => Got(n)));

        Range(1, 3).Iter(bell.Ring);
        Assert.Equal((Seq(1, 2, 3), 1), (rig.Store.State.Items, bell.Additions));
        rig.Store.Dispatch(Off);
        Assert.False(bell.IsHeard);
    }

    [Fact]
    public void An_observable_gives_its_values_then_its_end_or_its_failure()
    {
        Subject ending = new(), failing = new();
        var ended = Listing(() => Subscriptions.From(ending, Got).OnEnd(Effects.Act(Got(0))));
        var failed = Listing(() => Subscriptions.From(failing, Got));

        ending.Observer!.OnNext(1);
        ending.Observer.OnCompleted();
        ending.Observer.OnCompleted();
        failing.Observer!.OnError(new IOException("lost"));
        ended.Store.Dispatch(Off);

        Assert.Equal((Seq(1, 0), null), (ended.Store.State.Items, ending.Observer));
        Assert.Equal((FaultKind.Subscription, "IObservable<Int32>", "init"), (Assert.Single(failed.Faults).Kind, failed.Faults[0].Name, failed.Faults[0].Cause));
    }

    [Fact]
    public async Task A_stream_is_read_no_faster_than_it_is_applied_and_no_further_once_stopped()
    {
        var (asked, closed) = (new List<int>(), new TaskCompletionSource());
        var stream = Numbers();
        var rig = Listing(() => Subscriptions.From(stream, n => n == 2 ? Effects.Batch(Effects.Act(Got(n)), Effects.Act(Off)) : Effects.Act(Got(n))));

        await closed.Task.Soon();

        Assert.Equal(Seq(0, 1, 2), rig.Store.State.Items);
        Assert.Equal([0, 1, 2], asked);

        async IAsyncEnumerable<int> Numbers([EnumeratorCancellation] CancellationToken cancel = default)
        {
            using var end = Subscriptions.Cleanup(closed.SetResult);
            for (var n = 0; n < 100; n++)
            {
                await Task.Yield();
                asked.Add(n);
                yield return n;
            }
        }
    }

    [Fact]
    public async Task A_channel_keeps_every_item_that_was_not_applied()
    {
        var channel = Channel.CreateUnbounded<int>();
        Range(0, 10).Iter(n => channel.Writer.TryWrite(n));
        var rig = Listing(() => Subscriptions.From(channel.Reader, n => Effects.Batch(Effects.Act(Got(n)), n == 3 ? Effects.Defer(Effects.Act(Off)) : Effects.None)));

        await rig.Store.WaitForAsync(state => !state.On).Soon();
        await rig.Store.StopAsync().Soon();
        channel.Writer.Complete();

        Assert.Equal(Enumerable.Range(0, 10), rig.Store.State.Items.AsEnumerable().Concat(await channel.Reader.ReadAllAsync().ToListAsync()));
        Assert.Empty(rig.Faults);
    }

    [Fact]
    public async Task A_finished_channel_ends_its_subscription()
    {
        var channel = Channel.CreateUnbounded<int>();
        var rig = Listing(() => Subscriptions.From(channel.Reader, Got).OnEnd(Effects.Act(Off)));

        channel.Writer.TryWrite(1);
        channel.Writer.Complete();

        Assert.Equal(Seq1(1), (await rig.Store.WaitForAsync(state => !state.On).Soon()).Items);
    }

    [Fact]
    public async Task A_source_may_run_effects_and_its_effects_end_with_it()
    {
        IDispatcher<Inbox> dispatcher = null!;
        Func<IDispatcher<Inbox>, IDisposable> source = given => ignore(dispatcher = given).Return(Subscriptions.Cleanup(() => { }));
        var rig = Listing(() => Subscriptions.Of(source));

        Assert.Equal(Seq1(1), (await dispatcher.RunAsync(Effects.Batch(Effects.Act(Got(1)), new Ask(2).Map(n => Effects.Act(Got(n)))))).Items);
        rig.Store.Dispatch(Off);
        rig.End(0);

        Assert.Equal(Seq1(1), rig.Store.State.Items);
        Assert.Contains("has stopped: 'Got' was not applied", (await Assert.ThrowsAsync<ObjectDisposedException>(() => dispatcher.DispatchAsync(Got(3)).Soon())).Message);
    }

    [Fact]
    public async Task A_looping_source_is_cancelled_and_awaited_and_a_failure_on_the_way_out_is_a_fault()
    {
        static async Task Loop(IDispatcher<Inbox> dispatcher, bool fails, CancellationToken cancel)
        {
            await Task.Delay(Timeout.Infinite, cancel).ConfigureAwait(fails ? ConfigureAwaitOptions.SuppressThrowing : default);
            throw new IOException("closing");
        }

        var (clean, failing) = (Listing(() => Subscriptions.Of<Inbox, bool>(Loop, false)), Listing(() => Subscriptions.Of<Inbox, bool>(Loop, true)));
        await Task.WhenAll(clean.Store.StopAsync(), failing.Store.StopAsync()).Soon();

        Assert.Empty(clean.Faults);
        Assert.Equal(["fault closing"], failing.Trace);
    }

    [Fact]
    public void What_goes_wrong_in_listing_or_starting_is_named_and_harms_no_other_subscription()
    {
        static IDisposable Broken(IDispatcher<Inbox> dispatcher) => throw new IOException("no port");
        static IDisposable Foreign(IDispatcher<string> dispatcher) => new MemoryStream();
        static IEnumerable<Sub?> Endless(int _) => Enumerable.InfiniteSequence(0, 0).Select(_ => (Sub?)null);
        var rig = new Rig<Inbox>(new(new(true, Empty))
        {
            Subscribe = state => !state.On ? null! :
            [
                Subscriptions.Of<Inbox>(Broken),
                Subscriptions.Of<string>(Foreign),
                Subscriptions.From(new Unserved(), Got),
                Subscriptions.For(0, Endless),
                Subscriptions.Job(0, Effects.Fail<int>("job")).OnError(_ => null!),
                Subscriptions.Every(Rig.Ms(1), Got(1)),
            ],
        });
        rig.Store.Dispatch(Off);
        rig.Advance(1);

        string[] words = ["longer than 1000000", "no port", "is for String, but was listed where the state is Inbox", "Unserved has no source", "(job) (The error handler of 'Job' gave a null", "is null. Return an empty list", "is null"];
        Assert.All(words.Zip(rig.Faults), pair => Assert.Contains(pair.Item1, pair.Item2.Exception.Message));
        Assert.Equal((words.Length, Seq1(1)), (rig.Faults.Count, rig.Store.State.Items));
    }

    [Fact]
    public void A_handler_that_throws_is_a_fault_and_the_source_goes_on()
    {
        var subject = new Subject();
        var rig = Listing(() => Subscriptions.From(subject, n => n == 0 ? null! : Effects.Act(Got(n))));

        Range(0, 2).Iter(subject.Observer!.OnNext);

        Assert.Contains("handler of 'IObservable<Int32>' gave a null effect", Assert.Single(rig.Faults).Exception.Message);
        Assert.Equal(Seq1(1), rig.Store.State.Items);
    }

    [Fact]
    public void A_source_that_waits_to_be_retried_is_not_started_once_removed()
    {
        var rig = Listing(() => Subscriptions.Job(0, new Ask(0)).Retry(Schedule.spaced(5)));
        rig.End(0, fails: true);

        rig.Store.Dispatch(Off);
        rig.Advance(10);

        Assert.Empty(rig.Pending);
        Assert.Equal(["The subscription 'Job' [0] failed, and starts again in 00:00:00.0050000: 0"], rig.Warnings);
    }

    [Fact]
    public void A_slow_cleanup_does_not_hold_an_unrelated_source_or_a_timer()
    {
        var sources = new Sources(slow: true);
        sources.List([new(1, 0)]);
        sources.List([]);

        sources.List([new(1, 1), new(2, 0)]);

        Assert.Equal(["2.0"], sources.RunningLabels());
    }

    [Theory]
    [InlineData("closure", "its source is a lambda that captures variables")]
    [InlineData("array", "its argument, of type Int32[], is a new object each time and has no value equality")]
    [InlineData("argument", "its argument changes on every step")]
    [InlineData("key", "its key changes on every step")]
    [InlineData("group", "the group that lists it has a different key each time")]
    [InlineData("child", "it belongs to a different child each time")]
    [InlineData("every other step", null)]
    public void A_subscription_that_restarts_on_step_after_step_gets_one_warning_that_says_why(string mistake, string? why)
    {
        static IDisposable Source<T>(IDispatcher<int> dispatcher, T argument) => new MemoryStream();
        static IEnumerable<Sub?> Steady(int _) => [Subscriptions.Of<int, int>(Source, 0)];
        var rig = new Rig(app: new(0)
        {
            Subscribe = n => [mistake switch
            {
                "closure" => Subscriptions.Of<int>(dispatcher => Source(dispatcher, n)),
                "array" => Subscriptions.Of<int, int[]>(Source, [1]),
                "argument" => Subscriptions.Of<int, int>(Source, n),
                "key" => Subscriptions.Of<int, int>(Source, 0).WithKey(n),
                "group" => Subscriptions.For(0, Steady).WithKey(n),
                "child" => Child.Of(Lens<int, int>.New(_ => n, m => _ => m)).Subscribe(n, Steady),
                _ => Subscriptions.Of<int, int>(Source, n / 2),
            }],
        });

        Range(0, 9).Iter(_ => rig.Store.Dispatch(Rig.Count));
        Assert.Empty(rig.Warnings);
        Range(0, 30).Iter(_ => rig.Store.Dispatch(Rig.Count));

        Assert.Equal(why is null ? 0 : 1, rig.Warnings.Count);
        Assert.All(rig.Warnings, warning => Assert.Contains($"has restarted on 10 steps in a row, because {why}", warning));
    }

    private static Func<Inbox, (Inbox, Eff)> Got(int n) => state => (state with { Items = state.Items.Add(n) }, Effects.None);

    private static Rig<Inbox> Listing(Func<Sub> sub) => new(new(new(true, Empty)) { Subscribe = state => [state.On ? sub() : null] });

    private sealed record Inbox(bool On, Seq<int> Items);

    private sealed record Unserved : Feed<int>;

    private sealed class Subject : IObservable<int>
    {
        public IObserver<int>? Observer { get; private set; }

        public IDisposable Subscribe(IObserver<int> observer)
        {
            Observer = observer;
            return Subscriptions.Cleanup(() => { Observer = null; });
        }
    }

    private sealed class Bell
    {
        private EventHandler<int>? listeners;

        public event EventHandler<int> Rang
        {
            add => (listeners, Additions) = (listeners + value, Additions + 1);
            remove => listeners -= value;
        }

        public int Additions { get; private set; }

        public bool IsHeard => listeners is not null;

        public void Ring(int n) => listeners?.Invoke(this, n);
    }
}
