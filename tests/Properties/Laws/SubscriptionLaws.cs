namespace Ferp.Tests.Properties.Laws;

public abstract class SubscriptionLaws(Mode mode) : InMode(mode)
{
    [Law]
    public void S1_Exactly_the_listed_subscriptions_run(Listed[][] lists)
    {
        var sources = new Sources();
        foreach (var list in lists)
        {
            sources.List(list);
            Assert.Equal(Sources.Labels(list), sources.RunningLabels());
        }
    }

    [Law]
    public void S2_An_equal_subscription_keeps_running_wherever_it_moves(Listed[] before, Listed[] after)
    {
        var sources = new Sources();
        sources.List(before);
        var started = sources.Runs.Count;

        sources.List(after);

        var added = Sources.Labels(after).ToList();
        System.Array.ForEach(Sources.Labels(before), label => added.Remove(label));
        Assert.Equal(added, Sources.Labels(sources.Runs.Skip(started).Select(run => run.Entry)));
    }

    [Law]
    public void S2_A_fresh_handler_restarts_nothing_and_the_newest_is_used(Few[] gaps)
    {
        var ticks = new List<(int HandlerState, int State)>();
        var rig = new Rig(app: new(0)
        {
            Subscribe = listedIn => [Subscriptions.Every<int>(Rig.Ms(10), state =>
            {
                ticks.Add((listedIn, state));
                return Rig.Count(state);
            })],
        });

        foreach (var gap in gaps)
        {
            rig.Store.Dispatch(Rig.Count);
            rig.Advance(gap.N);
        }

        Assert.Equal(gaps.Sum(gap => gap.N) / 10, ticks.Count);
        Assert.All(ticks, tick => Assert.Equal(tick.State, tick.HandlerState));
    }

    [Law]
    public async Task S3_Each_start_gets_exactly_one_cleanup_whatever_throws(Listed[][] lists, bool throwing)
    {
        var sources = new Sources(throwing: throwing);
        System.Array.ForEach(lists, list => sources.List(list));

        await sources.Rig.Store.StopAsync().Soon();
        await sources.Rig.Store.StopAsync().Soon();

        Assert.All(sources.Runs, run => Assert.Equal(1, run.Cleanups));
        Assert.Equal(throwing ? sources.Runs.Count : 0, sources.Rig.Faults.Count);
    }

    [Law]
    public void S4_A_replacement_starts_after_the_old_cleanup_has_ended((Listed[] List, Few Ends, Few Which)[] schedule)
    {
        var sources = new Sources(slow: true);
        var rig = sources.Rig;
        foreach (var (list, ends, which) in schedule)
        {
            sources.List([.. list.Distinct()]);
            Assert.Equal(list.Distinct(), rig.Store.State);
            for (var i = 0; i < ends.N && rig.Pending.Count > 0; i++)
            {
                rig.End(which.N % rig.Pending.Count);
            }
        }

        while (rig.Pending.Count > 0)
        {
            rig.End(0);
        }

        Assert.Equal(Sources.Labels(rig.Store.State), sources.RunningLabels());
        Assert.DoesNotContain(sources.Runs, run => run.Overlaps);
    }

    [Law]
    public async Task S5_No_action_of_a_stopped_subscription_is_applied_even_if_queued(Listed[] before, Listed[] after)
    {
        var sources = new Sources();
        sources.List(before);
        var runs = sources.Runs.ToArray();
        var (applied, answers) = (new List<Sources.Run>(), new List<Task<bool>>());

        sources.Rig.Store.Run(Effects.Thunk(() =>
        {
            answers.AddRange(runs.Select(run => run.Dispatcher.TryDispatchAsync(state =>
            {
                applied.Add(run);
                return (state, Effects.None);
            }).AsTask()));
            return Effects.Act<Listed[]>(_ => (after, Effects.None));
        }));

        Assert.Equal(runs.Where(run => run.Cleanups == 0), applied);
        Assert.Equal(runs.Select(applied.Contains), await Task.WhenAll(answers).Soon());
        Assert.All(runs, run => Assert.Equal(run.Cleanups == 0, run.Dispatcher.Dispatch(state => (state, Effects.None))));
    }

    [Law]
    public void S6_A_source_that_ends_or_fails_says_so_and_is_not_restarted(bool[] listed, bool fails)
    {
        var (starts, heard) = (0, new List<string>());
        Func<IDispatcher<bool>, CancellationToken, Task> source = (_, _) =>
        {
            starts++;
            return fails ? Task.FromException(new IOException("lost")) : Task.CompletedTask;
        };
        var rig = new Rig<bool>(new(false) { Subscribe = on => [on ? Subscriptions.Of(source).OnEnd(Hear("end")).OnError(e => Hear(e.Message)) : null] });

        System.Array.ForEach(listed, on => rig.Store.Dispatch(_ => (on, Effects.None)));

        var turnedOn = listed.Where((on, i) => on && (i == 0 || !listed[i - 1])).Count();
        Assert.Equal(turnedOn, starts);
        Assert.Equal(Enumerable.Repeat(fails ? "lost" : "end", turnedOn), heard);

        Eff Hear(string news) => Effects.Act<bool>(on =>
        {
            heard.Add(news);
            return (on, Effects.None);
        });
    }

    [Law]
    public void A_slice_is_listed_again_only_when_it_changes((Few Slice, Few Other)[] states)
    {
        var (listings, running) = (new List<int>(), new List<int>());
        Func<IDispatcher<(Few, Few)>, int, IDisposable> source = (_, n) =>
        {
            running.Add(n);
            return Subscriptions.Cleanup(() => { running.Remove(n); });
        };
        Func<int, IEnumerable<Sub?>> derive = slice =>
        {
            listings.Add(slice);
            return Enumerable.Range(0, slice).Select(n => Subscriptions.Of(source, n));
        };
        var rig = new Rig<(Few Slice, Few)>(new(default) { Subscribe = state => [Subscriptions.For(state.Slice.N / 3, derive)] });

        foreach (var state in states)
        {
            rig.Store.Dispatch(_ => (state, Effects.None));
            Assert.Equal(Enumerable.Range(0, state.Slice.N / 3), running);
        }

        int[] slices = [0, .. states.Select(state => state.Slice.N / 3)];
        Assert.Equal(slices.Where((slice, i) => i == 0 || slice != slices[i - 1]), listings);
    }

    [Law]
    public void A_job_runs_once_each_time_it_is_listed_and_is_cancelled_when_it_is_not((bool Listed, bool Answer)[] schedule)
    {
        var job = new Ask(0).Map(_ => Effects.Act<(bool On, int Done)>(state => ((state.On, state.Done + 1), Effects.None)));
        var rig = new Rig<(bool On, int Done)>(new(default) { Subscribe = state => [state.On ? Subscriptions.Job("job", job) : null] });
        var (starts, done, live) = (0, 0, false);

        foreach (var (listed, answer) in schedule)
        {
            var begins = listed && !rig.Store.State.On;
            (starts, live) = (starts + (begins ? 1 : 0), begins || (live && listed));
            rig.Store.Dispatch(state => ((listed, state.Done), Effects.None));
            Assert.Equal(live ? 1 : 0, rig.Pending.Count(work => !work.Cancel.IsCancellationRequested));
            while (answer && rig.Pending.Count > 0)
            {
                rig.End(0);
                (done, live) = (done + (live ? 1 : 0), false);
            }
        }

        Assert.Equal((starts, done), (rig.Trace.Count, rig.Store.State.Done));
    }

    [Law]
    public void A_failed_source_starts_again_on_its_schedule_until_that_ends(Few retries, Few gap)
    {
        var rig = new Rig(app: new(0) { Subscribe = on => [on > 0 ? Subscriptions.Job(0, new Ask(0)).Retry(Schedule.spaced(gap.N + 1) | Schedule.recurs(retries.N + 1)) : null] });
        rig.Store.Dispatch(Rig.Count);

        for (var i = 0; i <= retries.N; i++)
        {
            rig.End(0, fails: true);
            rig.Advance(gap.N);
            Assert.Empty(rig.Pending);
            rig.Advance(1);
        }

        Assert.Empty(rig.Faults);
        rig.End(0, fails: true);
        rig.Advance(20);
        Assert.Equal((0, retries.N + 1, FaultKind.Subscription), (rig.Pending.Count, rig.Warnings.Count, Assert.Single(rig.Faults).Kind));
    }
}
