using System.Text.Json.Serialization;

namespace Ferp.Tests.Exploring.Worlds;

public class CrashTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [Fact]
    public void An_effect_that_a_crash_loses_is_found()
    {
        var explorer = Paying(new Charge().Map(_ => Effects.Send("paid")));

        Assert.True(explorer.CheckAll(6).Exhausted);
        Assert.All([explorer.MayCrash().Search(seed: 1), explorer.MayCrash().SearchAll(6)], report => Assert.Contains("crashes", $"{report.Failure}"));
    }

    [Fact]
    public void The_outbox_a_job_and_Resume_each_outlive_it()
    {
        var charge = new Charge().Map(_ => Effects.Send("paid"));
        Explorer<string>[] mended =
        [
            Paying(Effects.Outbox(new Charge())).MayCrash(),
            Paying(Effects.None, s => [s == "paying" ? Subscriptions.Job("charge", charge) : null]).MayCrash(),
            Paying(charge).MayCrash(configure: options => options.Resume = s => (s, s == "paying" ? charge : Effects.None)),
        ];

        Assert.All(mended.Select(explorer => explorer.Sometimes("paid after a crash", (s, world) => s == "paid" && world.Crashes == 2)), explorer =>
        {
            Assert.Empty(explorer.CheckAll(30).LeftOut);
            Assert.Empty(explorer.Check(100, seed: 1).Warnings);
        });
    }

    [Fact]
    public void An_After_starts_again_and_a_deadline_does_not()
    {
        Assert.Contains("loses After(1 h)", $"{Lapsing(Subscriptions.After(Hour, Effects.Send("lapsed"))).Search(seed: 1).Failure}");
        Lapsing(Subscriptions.Deadline("lapse", Hour, Effects.Send("lapsed"))).Sometimes("it was overdue", (s, world) => s == "lapsed" && world.Crashes > 0).Check(200, seed: 1);

        static Explorer<string> Lapsing(Sub timer) => new App<string, string>("open", (next, _) => (next, Effects.None)) { Subscribe = s => [s == "open" ? timer : null] }.Explore()
            .StartingAt(DateTimeOffset.UnixEpoch).MayCrash().Always("it lapses in time", (s, world) => s == "lapsed" || world.Now <= DateTimeOffset.UnixEpoch + Hour + TimeSpan.FromSeconds(5));
    }

    [Fact]
    public void A_state_that_would_not_come_back_from_its_JSON_is_found()
    {
        var failure = new App<Cached, int>(new Cached(), (n, s) => (s with { Total = n }, Effects.None)).Explore().Send(5).MayCrash().Search(seed: 1).Failure!;

        Assert.Equal((FailureKind.Fault, "$.Total"), (failure.Kind, Assert.IsType<Persistence.UnstorableException>(failure.Exception).Path));
    }

    [Fact]
    public void A_commit_may_fail_or_land_unheard_but_what_was_acknowledged_is_never_lost()
    {
        var explorer = new App<int, int>(0, (n, sum) => (sum + n, Effects.None)).Explore().Send(1, times: 2).MayCrash(times: 1);
        SortedSet<(int Sum, int Acknowledged)> seen = [];

        var report = explorer.Always("noted", (sum, world) => world.Received<int>().Count < 2 || seen.Add((sum, world.Acknowledged<int>().Count)) || true).CheckAll(10);

        Assert.Empty(report.LeftOut);
        Assert.Equal([(1, 0), (1, 1), (2, 1), (2, 2)], seen);
    }

    [Fact]
    public void A_write_that_the_store_took_back_returns_if_the_process_dies_before_the_repair()
    {
        var failure = new App<int, int>(0, (n, _) => (n, Effects.None)).Explore().Send(1, times: 1).MayCrash(times: 1)
            .Always("noted", (n, world) => world.Received<int>().IsEmpty || world.Crashes > 0 || world.Fake<System.Collections.Generic.HashSet<int>>().Add(n) || true)
            .Always("a refusal is final", (n, world) => n == 0 || !world.Fake<System.Collections.Generic.HashSet<int>>().Contains(0)).SearchAll(4).Failure!;

        Assert.Contains("  1. Send 1\n       a commit lands, but the store hears that it failed\n       Int32 is not applied\n  2. The process crashes, and starts again\n", $"{failure}");
        Assert.Equal($"{failure}", $"{failure.Replay().Failure}");
    }

    [Fact]
    public void A_crash_may_part_the_steps_on_either_side_of_a_thunk_and_no_others()
    {
        Assert.Contains("the process crashes before anything acts on it", $"{Moving(Effects.Thunk(() => Effects.Send(0))).SearchAll(3).Failure}");
        Assert.True(Moving(Effects.Send(0)).CheckAll(6).Exhausted);

        static Explorer<int> Moving(Eff rest) => new App<int, int>(0, (n, _) => (n, n == 1 ? rest : Effects.None)).Explore().Send(1).MayCrash(times: 1).WhenQuiet("never halfway", n => n == 0);
    }

    [Fact]
    public void A_request_from_before_a_crash_may_still_be_served() => Assert.Contains(
        "loses Charge",
        $"{Paying(Effects.None, s => [s == "paying" ? Subscriptions.Job("charge", new Charge().Map(_ => Effects.Send("paid"))) : null]).MayCrash()
            .Always("once", (_, world) => world.Served<Charge>().Count <= 1).SearchAll(6).Failure}");

    private static Explorer<string> Paying(Eff charge, Func<string, IEnumerable<Sub?>>? subscribe = null) =>
        new App<string, string>("open", (next, _) => (next, next == "paying" ? charge : Effects.None)) { Subscribe = subscribe }.Explore()
            .Send("paying", when: s => s == "open", times: 1).WhenQuiet("no payment hangs", s => s != "paying");

    public sealed record Charge : Request<Unit>, IReportsBack<Unit>
    {
        public object Answered(Unit result) => "paid";
    }

    public sealed record Cached
    {
        [JsonIgnore]
        public int Total { get; init; }
    }
}
