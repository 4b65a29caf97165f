using Ferp.Tests.Exploring.Stores;

namespace Ferp.Tests.Exploring.Searching;

/// <summary>Deadlines, the outbox and the time of a turn.</summary>
public class OwedWorkTests
{
    private static readonly Explorer<Booking> Booked = Booking.App.Explore().Send(new Book(), times: 2);

    [Fact]
    public void An_outbox_and_a_tell_need_no_set_up_and_a_tell_arrives_once_whatever_fails()
    {
        var explorer = Booked.MayFail<Eff>()
            .EveryRequest<Hold>("one seat", (hold, _) => hold.Seats == 1)
            .WhenQuiet("all is done", (s, world) => s.Status == "new" || (s.Status == "lapsed" && world.Served<Hold>().Count == 1 && world.Served<Audit>().Count >= 1));

        Assert.Empty(explorer.Check(schedules: 500, seed: 1).Warnings);
        Assert.True(explorer.CheckAll(steps: 7).Exhausted);
    }

    [Fact]
    public void A_request_may_be_served_twice_under_one_id()
    {
        var paying = Booking.App.Explore().Send(5m, times: 1).Answer((Deposit _, World world) => $"{world.Fake<List<string>>().Apply(ids => Add(ids, OutboxDelivery.Current!.Id))}");

        Assert.Contains("timeout of Deposit", $"{paying.Always("once", (_, world) => world.Served<Deposit>().Count <= 1).Search(seed: 1).Failure}");
        paying.Always("one id", (_, world) => world.Fake<List<string>>().Distinct().Count() <= 1).WhenQuiet("paid", s => s.Status is "new" or "paid").Check(schedules: 300, seed: 1);

        static int Add(List<string> ids, string id)
        {
            ids.Add(id);
            return ids.Count;
        }
    }

    [Fact]
    public void The_last_failure_is_reached_if_it_is_reported_back() => Assert.NotNull(
        Booking.App.Explore().Send(5m, times: 1).Answer((Deposit _) => "receipt").MayFail<Deposit>().Always("never declined", s => s.Status != "declined").Search(seed: 1).Failure);

    [Fact]
    public void A_long_deadline_fires_in_one_step_at_its_own_time()
    {
        var app = new App<DateTimeOffset>(DateTimeOffset.MinValue)
        {
            Subscribe = _ =>
            [
                Subscriptions.Deadline("decade", TimeSpan.FromDays(3650), Effects.WithNow<DateTimeOffset>(now => _ => (now, Effects.None))),
                Subscriptions.Deadline("never", TimeSpan.MaxValue, Effects.Send("never")),
            ],
        };

        var failure = app.Explore().StartingAt(DateTimeOffset.UnixEpoch).Always("not yet", s => s != DateTimeOffset.UnixEpoch.AddDays(3650)).Search(seed: 1).Failure;

        Assert.Contains("after 1 step:", $"{failure}");
        Assert.Contains("Deadline(\"decade\", 3650 days) fires", $"{failure}");
        app.Explore().WhenQuiet("fired", s => s.Year > 2030).Check(schedules: 20, seed: 1);
    }

    [Fact]
    public void An_overdue_deadline_is_a_queued_turn_which_a_caller_may_get_ahead_of()
    {
        System.Collections.Generic.HashSet<string> seen = [];
        var app = new App<string, string>("", (news, s) => (s + news, news == "!" ? Effects.Delay(Shop.Second) : Effects.None))
        {
            Subscribe = s => [s.EndsWith('a') ? Subscriptions.Deadline("late", DateTimeOffset.UnixEpoch, Effects.Send("!")) : null],
        };

        app.Explore().Send("a", s => !s.EndsWith('a'), times: 2).Send("b", s => s == "a").WhenQuiet("noted", s => seen.Add(s) || true).CheckAll(steps: 6);

        Assert.Equal(["", "a!", "a!a!", "ab", "aba!"], seen.Order(StringComparer.Ordinal));
    }

    [Fact]
    public void Time_passes_for_an_app_that_reads_it_within_a_turn() => Assert.Contains(
        "Time passes",
        $"{new App<int>(0).Explore().Run(Effects.WithNow<int>(now => _ => (now.Day, Effects.None))).Always("the first", day => day <= 1).Search(seed: 1).Failure}");
}
