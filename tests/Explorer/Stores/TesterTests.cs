using System.Threading.Channels;

namespace Ferp.Tests.Exploring.Stores;

public sealed class TesterTests : IDisposable
{
    private static readonly Eff Step = Effects.Act<int>(Increment);

    private readonly Tester<int> tester = new(0);

    public void Dispose() => tester.Dispose();

    [Fact]
    public void It_lists_what_was_hit_missed_and_unexpected()
    {
        var effect = Effects.Batch(Effects.Thunk(() => Step, "Think"), Effects.Defer(() => Task.Run(() => Step), name: "Load")).Named("Both");

        tester.WillBatch("Both").WillThunk("Think").WillDefer("Load").WillAct("Increment").WillAct("Decrement").FromEffect(effect);

        Assert.Equal(["Batch(Both)", "Thunk(Think)", "Act(Increment)", "Defer(Load)", "Act(Increment)"], tester.Hit);
        Assert.Equal(["Act(Decrement)"], tester.Missed);
        Assert.Equal(["Act(Increment)"], tester.Unexpected);
        Assert.Equal((false, 2), (tester.Ok, tester.State));
        Assert.Equal(
            "Expected, but did not run:\n  Act(Decrement)\nRan, but was not expected:\n  Act(Increment)\nCorrect the names, or mend the app.",
            Assert.Throws<TestStoreException>(tester.Verify).Message);
    }

    [Fact]
    public void None_is_listed_on_request()
    {
        Assert.Equal(["Act(Up)"], tester.FromAction(Increment, "Up").Hit);
        Assert.Equal(["Act(Up)", "None"], tester.IncludeNone().Hit);
        Assert.Equal(["None"], tester.WillNone().WillNone().Missed);
    }

    [Fact]
    public void Timers_wait_for_the_clock()
    {
        tester.WillAct("Increment").FromEffect(Effects.Delay(TimeSpan.FromDays(1), Step));

        Assert.EndsWith("Advance the clock first.", Assert.Throws<TestStoreException>(tester.Verify).Message);
        Assert.Equal(1, tester.Advance(TimeSpan.FromDays(1)).Verify().State);
    }

    [Fact]
    public void A_subscription_runs_until_it_is_cancelled_and_its_cleanup_is_awaited()
    {
        var cleaned = false;
        tester.IncludeNone().FromSubscription(Subscriptions.Of<int>(dispatcher =>
        {
            dispatcher.Dispatch(Increment);
            return Subscriptions.Cleanup(() => Task.Run(() => cleaned = true));
        }));

        Assert.False(cleaned);
        Assert.Equal(["Act(Increment)", "None"], tester.Cancel().Hit);
        Assert.True(cleaned);
    }

    [Fact]
    public void Verify_waits_for_a_source_on_another_thread()
    {
        var numbers = Channel.CreateUnbounded<int>();
        tester.WillAct("Increment").FromSubscription(Subscriptions.From(numbers.Reader, _ => Step));

        _ = Task.Run(() => numbers.Writer.TryWrite(1));

        Assert.Equal(1, tester.Verify().State);
    }

    [Fact]
    public void An_apps_update_function_takes_messages()
    {
        using var sums = new Tester<int>(new App<int, int>(1, Effects.Send(100), (n, sum) => (sum + n, Effects.None)));

        Assert.Equal(3, sums.FromEffect(Effects.Send(2)).State);
    }

    [Fact]
    public void A_fault_and_a_request_with_no_runner_are_named()
    {
        Assert.IsType<FormatException>(Assert.Throws<TestStoreException>(() => tester.FromAction(_ => throw new FormatException())).InnerException);
        Assert.StartsWith("Nothing serves Audit { Text = \"x\" }.", Assert.Throws<TestStoreException>(() => tester.FromEffect(new Audit("x"))).Message);
    }

    private static (int, Eff) Increment(int count) => (count + 1, Effects.None);
}
