namespace Ferp.Tests.Exploring.Searching;

/// <summary>An exhaustive search goes on from each situation once, and takes no two for the same that can differ.</summary>
public class SkippingTests
{
    private static readonly Explorer<int> Blank = new App<int>(0).Explore();

    [Fact]
    public void An_app_with_two_states_takes_four_schedules_however_many_steps() =>
        Assert.Equal((4, true, 0), Size(Blank.Run(Set(0)).Run(Set(1)).CheckAll(14)));

    [Fact]
    public void Independent_requests_are_not_tried_in_every_order()
    {
        var explorer = Enumerable.Range(0, 5).Aggregate(Blank, (all, i) => all.Run(Flag(i), times: 1));

        // Each is unsent, in flight or answered, and has one move in each of the first two.
        // A few more are played before the search has learnt which objects are constants.
        var report = explorer.CheckAll(10);

        Assert.InRange(report.Schedules, 5 * 2 * 81, 900);
        Assert.Equal((true, 0), (report.Exhausted, report.LeftOut.Count));

        static Eff Flag(int i) => new Ask(i).Map(_ => Effects.Act<int>(flags => (flags | (1 << i), Effects.None))).Latest(i);
    }

    [Fact]
    public void An_app_that_goes_round_with_timers_retries_and_subscriptions_is_finished_with()
    {
        var app = new App<int>(0)
        {
            Subscribe = n => [n == 1 ? Subscriptions.Every(TimeSpan.FromSeconds(5), Load()) : null, n == 2 ? Subscriptions.Deadline("lapse", TimeSpan.FromDays(1), Set(0)) : null],
        };

        var report = app.Explore().Run(Set(1)).MayFail<Ask>().CheckAll(1_000);

        Assert.Equal((true, 0), (report.Exhausted, report.LeftOut.Count));

        static Eff Load() => new Ask(0).Timeout(TimeSpan.FromSeconds(1)).Retry(Schedule.spaced(500) | Schedule.recurs(1)).Match(_ => Set(2), _ => Set(0));
    }

    [Fact]
    public void Requests_that_differ_only_in_what_their_continuations_hold_are_told_apart() =>
        Assert.Equal(3, Blank.Dispatch([1, 2, 3], n => s => (s, new Ask(0).Map(_ => Set(n))), times: 1).Always("not three", n => n != 3).SearchAll(2).Failure!.State);

    [Fact]
    public void So_are_those_that_differ_only_in_what_cancels_them() => Assert.NotNull(
        Blank.Dispatch(["a", "b"], key => s => (1, new Ask(0).Map(_ => Effects.Act<int>(n => (n * 10, Effects.None))).Cancellable(key)), times: 1)
            .Run(Effects.Batch(Effects.Cancel("a"), Set(2)), when: n => n == 1).Always("cancelled", n => n != 20).SearchAll(3).Failure);

    [Fact]
    public void So_are_the_tries_of_a_retry() => Assert.Equal(
        7,
        Blank.Run(new Ask(0).Retry(Schedule.spaced(1000) | Schedule.recurs(2)).Match(_ => Set(1), _ => Set(2)), times: 1).MayFail<Ask>()
            .Run(Set(3), when: n => n == 2).Always("never three", n => n != 3).SearchAll(10).Failure!.Steps.Count);

    [Fact]
    public void So_are_worlds_that_a_rule_can_tell_apart()
    {
        var explorer = Blank.Run(new Ask(0).Latest("one"));

        Assert.NotNull(explorer.Always("few served", (_, world) => world.Served<Ask>().Count < 3).SearchAll(8).Failure);
        Assert.NotNull(explorer.Always("few made", (_, world) => world.Made<Ask>().Count < 3).SearchAll(8).Failure);
        Assert.NotNull(Blank.Run(Set(0)).Always("few steps", (_, world) => world.Count("Set") < 3).SearchAll(8).Failure);
        Assert.NotNull(explorer.OnServed((Ask ask, World world) => world.Fake<Queue<Ask>>().Enqueue(ask)).Always("few kept", (_, world) => world.Fake<Queue<Ask>>().Count < 3).SearchAll(8).Failure);
    }

    [Fact]
    public void So_are_the_orders_of_requests_in_flight_if_a_rule_reads_them() => Assert.All([1, 2], first => Assert.NotNull(
        Blank.Run(new Ask(1), when: n => n == 0, times: 1).Run(new Ask(2), when: n => n == 0, times: 1).Run(Set(1))
            .Always("the other is first", (n, world) => n == 0 || world.InFlight<Ask>() is not { Count: 2 } both || both[0].Number != first).SearchAll(3).Failure));

    [Fact]
    public void So_are_states_whose_own_equality_hides_a_field() => Assert.NotNull(
        new App<Blind, int>(new Blind(0), (_, s) => (new(s.Count + 1), Effects.None)).Explore().Send(1).Always("small", s => s.Count < 3).SearchAll(3).Failure);

    private static (long, bool, int) Size(Exploration report) => (report.Schedules, report.Exhausted, report.LeftOut.Count);

    private static Eff Set(int value) => Effects.Act<int>(_ => (value, Effects.None), "Set");

    private sealed record Ask(int Number) : Request<Unit>;

    private sealed record Blind(int Count)
    {
        public bool Equals(Blind? other) => other is not null;

        public override int GetHashCode() => 0;
    }
}
