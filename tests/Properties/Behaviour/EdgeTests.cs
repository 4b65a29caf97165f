using System.Threading.Channels;

namespace Ferp.Tests.Properties.Behaviour;

/// <summary>Arguments at the edge of what is allowed, and failures that come together.</summary>
public class EdgeTests
{
    [Fact]
    public void A_missing_source_of_any_sort_fails_alone_and_is_named()
    {
        static Eff Nothing(int raised) => Effects.None;
        var rig = new Rig(app: new(0)
        {
            Subscribe = _ =>
            [
                Subscriptions.From((IObservable<int>)null!, Nothing),
                Subscriptions.From((IAsyncEnumerable<int>)null!, Nothing),
                Subscriptions.From((ChannelReader<int>)null!, Nothing),
                Subscriptions.FromEvent<object, int>(null!, (_, _) => { }, (_, _) => { }, Nothing),
                Subscriptions.Job(0, new Ask(1)),
            ],
        });

        Assert.Equal(["source", "source", "source", "source"], rig.Faults.Select(fault => Assert.IsType<ArgumentNullException>(fault.Exception).ParamName));
        Assert.Single(rig.Pending);
    }

    [Fact]
    public void The_longest_period_is_allowed() => Assert.IsType<TimerSub>(Subscriptions.Every(Durations.Longest, Effects.None));

    [Fact]
    public void A_list_of_subscriptions_may_be_as_long_as_the_limit()
    {
        var longest = new Sub?[1_000_000];
        longest[^1] = Subscriptions.Job(0, new Ask(1));

        var rig = new Rig(app: new(0) { Subscribe = _ => longest });

        Assert.Empty(rig.Faults);
        Assert.Single(rig.Pending);
    }

    [Fact]
    public void A_throttled_effect_does_not_cancel_the_one_before_it()
    {
        var rig = new Rig().Run(new Ask(1).Throttle(0, Rig.Ms(2)));

        rig.Advance(3);
        rig.Run(new Ask(2).Throttle(0, Rig.Ms(2)));

        Assert.Equal([false, false], rig.Pending.Select(work => work.Cancel.IsCancellationRequested));
    }

    [Fact]
    public void A_fault_has_the_very_exception_that_was_thrown()
    {
        var thrown = new AggregateException(new IOException("a"), new IOException("b"));

        var rig = new Rig().Run(Effects.Thunk(() => throw thrown));

        Assert.Same(thrown, Assert.Single(rig.Faults).Exception);
    }

    [Fact]
    public void A_sequence_fails_with_the_first_failure_of_a_member()
    {
        static Eff Throws(string text) => Effects.Act<int>(_ => throw new IOException(text));
        List<string> caught = [];

        new Rig().Run(Effects.Sequence(Effects.Batch(Throws("first"), Throws("second")), Effects.None).Catch(error => fun(() => caught.Add(error.Message))().Return(Effects.None)));

        Assert.Equal(["first"], caught);
    }

    [Fact]
    public void A_lens_that_throws_for_a_busy_child_is_a_fault()
    {
        var child = Child.Of(Lens<int, int>.New(n => n > 0 ? throw new IOException("lens") : n, n => _ => n));
        var rig = new Rig().Run(child.Lift(new Ask(1)));

        rig.Store.Dispatch(Rig.Count);

        Assert.Equal("lens", Assert.Single(rig.Faults).Exception.Message);
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 0)]
    public void A_timer_that_has_fired_and_is_kept_for_a_new_slice_is_warned_of_unless_it_has_a_key(bool unkeyed, int warnings)
    {
        var timer = Subscriptions.After(Rig.Ms(1), Effects.Act<int>(Rig.Count));
        var rig = new Rig(app: new(0) { Subscribe = n => [Subscriptions.For(n, _ => [unkeyed ? timer : timer.WithKey("once")])] });

        rig.Advance(3);

        Assert.Equal((1, warnings), (rig.Store.State, rig.Warnings.Count));
        Assert.All(rig.Warnings, warning => Assert.EndsWith("a key with WithKey.", warning));
    }
}
