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
    [InlineData("Job", "at most 49 days")]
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
            ("Job", "at most 49 days") => Subscriptions.Job(0, Effects.Delay(TimeSpan.FromDays(50))),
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
        var rig = new Rig<Lst<int>>(new App<Lst<int>, int>(Empty, (item, list) => (item < 0 ? list.RemoveAt(0) : list.Remove(item), Effects.None))
        {
            Subscribe = list => [.. list.AsEnumerable().Select(item => form.N switch
            {
                0 or 1 => Subscriptions.For(item, Expiry),
                2 => Subscriptions.After(Rig.Ms(6), Effects.Send(item)),
                3 => Subscriptions.For(-1, Expiry),
                4 => Subscriptions.After(Rig.Ms(6), Effects.Send(-1)),
                5 => Subscriptions.After(Rig.Ms(6), Effects.Defer(Effects.Act<Lst<int>>(list => (list.Remove(item), Effects.None)))),
                _ => Subscriptions.After<Lst<int>>(Rig.Ms(6), list => (list.Remove(item), Effects.None)),
            })],
        });
        var (now, due) = (0, new SortedDictionary<int, int>());

        foreach (var (item, (gap, dismiss)) in arrivals.Index())
        {
            // Only a slice or a message tells which of the look-alikes a user has dismissed.
            if (form.N <= 2 && due.Remove(item - dismiss.N - 1))
            {
                rig.Store.Send(item - dismiss.N - 1);
            }

            rig.Store.Dispatch(list => (list.Add(item), Effects.None));
            due[item] = now + 6;
            rig.Advance(gap.N + 1);
            now += gap.N + 1;
            due = new(due.Where(entry => entry.Value > now).ToDictionary());
            Assert.Equal(due.Keys, rig.Store.State.AsEnumerable());
        }

        static IEnumerable<Sub?> Expiry(int item) => [Subscriptions.After(Rig.Ms(6), Effects.Send(item))];
    }

    [Fact]
    public void An_item_that_comes_as_another_expires_has_a_timer_of_its_own()
    {
        var rig = new Rig<Lst<int>>(new(List(0)) { Subscribe = list => [.. list.AsEnumerable().Select(item => Subscriptions.For(item, Replace))] });
        rig.Advance(2);
        rig.Store.Dispatch(list => (list.Add(1), Effects.None));

        rig.Advance(11);

        Assert.Equal([4, 5], rig.Store.State.AsEnumerable());
        Assert.Empty(rig.Warnings);

        static IEnumerable<Sub?> Replace(int item) => [Subscriptions.After<Lst<int>>(Rig.Ms(5), list => (list.Remove(item).Add(item + 2), Effects.None))];
    }

    [Fact]
    public void An_item_that_moves_and_changes_in_one_step_keeps_its_timer()
    {
        var polls = new List<int>();
        Func<(int Id, int Unread), IEnumerable<Sub?>> poll = chat => [Subscriptions.Every(Rig.Ms(5), Effects.Thunk(() => fun(() => polls.Add(chat.Id))().Return(Effects.None)))];
        var rig = new Rig<(int Id, int Unread)[]>(new([(1, 0), (2, 0)]) { Subscribe = chats => [.. chats.Select(chat => Subscriptions.For(chat, poll))] });

        for (var i = 0; i < 5; i++)
        {
            rig.Advance(2);
            rig.Store.Dispatch(chats => ([(chats[1].Id, chats[1].Unread + 1), chats[0]], Effects.None));
        }

        Assert.Equal([1, 1, 2, 2], polls.Order());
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
