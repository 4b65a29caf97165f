namespace Ferp.Tests.Properties.Behaviour;

public class TimerTests
{
    [Fact]
    public void A_time_that_has_passed_means_now()
    {
        var rig = new Rig(app: new(0) { Subscribe = n => [Subscriptions.After<int>(Rig.Ms(-1 - n), Rig.Count)] });

        rig.Run(Effects.Batch(Effects.Delay(Rig.Ms(-5), rig.Act(1)), rig.Act(2).Debounce(0, Rig.Ms(-1)), new Ask(3).Timeout(Rig.Ms(-5)).Catch(_ => rig.Act(4))));

        Assert.Equal(["start 3", "act 1", "act 2", "act 4"], rig.Trace);
        Assert.Equal(4, rig.Store.State);
    }

    [Fact]
    public void A_busy_store_takes_one_of_the_ticks_that_it_missed()
    {
        var rig = new Rig(app: new(0) { Subscribe = _ => [Subscriptions.Every<int>(Rig.Ms(1), Rig.Count)] });

        rig.Run(Effects.Thunk(() => fun(() => rig.Advance(20))().Return(Effects.None))).Advance(2);

        Assert.Equal(3, rig.Store.State);
    }

    [Fact]
    public void A_tick_that_a_full_queue_refuses_does_not_end_the_timer()
    {
        var rig = new Rig(options => options.MaxQueueLength = 1, new(0) { Subscribe = _ => [Subscriptions.Every<int>(Rig.Ms(1), Rig.Count)] });

        rig.Run(Effects.Thunk(() => fun(() => rig.Run(Effects.None).Advance(1))().Return(Effects.None))).Advance(1);

        Assert.Equal((1, FaultKind.Limit), (rig.Store.State, Assert.Single(rig.Faults).Kind));
    }

    [Theory]
    [InlineData("Every", "at least 1 ms")]
    [InlineData("Every", "at most 49 days")]
    [InlineData("After", "at most 49 days")]
    [InlineData("Job", "'key'")]
    [InlineData("From", "'source'")]
    [InlineData("Every", "'key'")]
    [InlineData("Every", "must not be blank")]
    [InlineData("Every", "above zero")]
    public void A_subscription_with_a_bad_argument_fails_once_and_the_others_start(string name, string words)
    {
        var every = Subscriptions.Every(Rig.Ms(5), Effects.None);
        Sub Bad() => (name, words) switch
        {
            ("Every", "at least 1 ms") => Subscriptions.Every(TimeSpan.Zero, Effects.None),
            ("Every", "at most 49 days") => Subscriptions.Every(TimeSpan.FromDays(50), Effects.None),
            ("After", _) => Subscriptions.After(TimeSpan.FromDays(50), Effects.None),
            ("Job", _) => Subscriptions.Job(null!, Effects.None),
            ("From", _) => Subscriptions.From((Feed<int>)null!, _ => Effects.None),
            (_, "'key'") => every.WithKey(null!),
            (_, "above zero") => every.ResetRetryAfter(TimeSpan.Zero),
            _ => every.Named(" "),
        };
        var rig = new Rig(app: new(0) { Subscribe = _ => [Bad(), Subscriptions.Every<int>(Rig.Ms(1), Rig.Count), Subscriptions.After(TimeSpan.FromDays(49), Effects.None)] });

        rig.Advance(3);

        Assert.Equal((3, name), (rig.Store.State, Assert.Single(rig.Faults).Name));
        Assert.Contains(words, rig.Faults[0].Exception.Message);
        Assert.Contains(words, Assert.ThrowsAny<ArgumentException>(Bad).Message);
    }

    [Fact]
    public void A_subscription_restarts_when_only_the_error_in_its_key_changes()
    {
        var rig = new Rig(app: new(0) { Subscribe = n => [Subscriptions.Job(FinFail<int>(Error.New($"e{n / 2}")), new Ask(n))] });

        rig.Store.Dispatch(Rig.Count);
        rig.Store.Dispatch(Rig.Count);

        Assert.Equal(["start 0", "start 2"], rig.Trace);
    }

    [Theory]
    [InlineData(9, 4)]
    [InlineData(10, 1)]
    public void A_back_off_starts_afresh_after_a_healthy_spell(int ranFor, int nextDelay)
    {
        var rig = new Rig(app: new(0) { Subscribe = _ => [Subscriptions.Job(0, new Ask(0)).ResetRetryAfter(Rig.Ms(10)).Retry(Schedule.TimeSeries(1, 4))] });

        rig.End(0, fails: true);
        rig.Advance(1 + ranFor);
        rig.End(0, fails: true);

        Assert.Contains($"starts again in {Rig.Ms(nextDelay)}", rig.Warnings[1]);
    }

    [Law]
    public void Each_item_of_a_list_expires_by_its_own_timer((Few Gap, Few Dismiss)[] arrivals, Few form)
    {
        var rig = new Rig<Lst<int>>(new App<Lst<int>, int>(Empty, (item, list) => (list.Remove(item), Effects.None))
        {
            Subscribe = list => list.AsEnumerable().Select(item => (form.N % 3) switch
            {
                0 => Subscriptions.For(item, Expiry),
                1 => Subscriptions.After(Rig.Ms(6), Effects.Send(item)),
                _ => Expiry(item).First(),
            }),
        });
        var (now, due) = (0, new SortedDictionary<int, int>());

        foreach (var (item, (gap, dismiss)) in arrivals.Index())
        {
            // Timers that differ only in a closure can be told apart only by their own events.
            var gone = form.N % 3 == 2 ? -1 : item - dismiss.N - 1;
            if (form.N % 3 != 0 || due.Count < 2)
            {
                rig.Store.Send(gone);
            }

            rig.Store.Dispatch(list => (list.Remove(gone).Add(item), Effects.None));
            due.Remove(gone);
            if (due.Count > 0 && form.N % 3 == 0 && gone > due.Keys.Last())
            {
                // A new last item in place of the old last one is that one's update.
                return;
            }

            due[item] = now + 6;
            rig.Advance(gap.N + 1);
            now += gap.N + 1;
            due = new(due.Where(entry => entry.Value > now).ToDictionary());
            Assert.Equal(due.Keys, rig.Store.State.AsEnumerable());
        }

        static IEnumerable<Sub?> Expiry(int item) => [Subscriptions.After<Lst<int>>(Rig.Ms(6), list => (list.Remove(item), Effects.None))];
    }

    [Fact]
    public void A_group_whose_timer_has_brought_in_another_item_gets_one_warning()
    {
        var rig = new Rig(app: new(0) { Subscribe = n => [Subscriptions.For(n, Next), Subscriptions.For(n, Keyed)] });

        rig.Advance(5);

        Assert.StartsWith("The After in 'Next' has fired, and is still listed for a new slice", Assert.Single(rig.Warnings));

        static IEnumerable<Sub?> Next(int n) => [Subscriptions.After<int>(Rig.Ms(1), Rig.Count)];
        static IEnumerable<Sub?> Keyed(int n) => [Subscriptions.After<int>(Rig.Ms(2), Rig.Count).WithKey(n)];
    }
}
