namespace Ferp.Tests.Properties.Laws;

public abstract class ControlLaws(Mode mode) : InMode(mode)
{
    [Law]
    public void Starting_and_cancelling_a_key_in_one_batch_yields_nothing_and_only_in_its_own_store(Plan plan)
    {
        var (rig, other) = (new Rig(), new Rig());
        other.Run(new Ask(0).Map(_ => other.Act(1)).Cancellable("key"));

        rig.Run(Effects.Batch(Effects.Defer(rig.Build(plan)).Cancellable("key"), Effects.Cancel("key")));

        Assert.Empty(rig.Trace);
        Assert.Equal(["start 0", "act 1"], other.Drain().Trace);
    }

    [Law]
    public void Debounce_runs_only_those_followed_by_enough_quiet(Few[] gaps, Few quiet)
    {
        var rig = Spaced(gaps, (effect, _) => effect.Debounce("key", Rig.Ms(quiet.N + 1)));

        Assert.Equal(gaps.Index().Where(gap => gap.Item.N > quiet.N || gap.Index == gaps.Length - 1).Select(gap => $"act {gap.Index}"), rig.Trace);
    }

    [Law]
    public void Throttle_runs_the_first_of_each_interval_for_each_key(Few[] gaps, Few interval)
    {
        var rig = Spaced(gaps, (effect, index) => effect.Throttle(index % 2, Rig.Ms(interval.N)));

        var (now, opens, expected) = (0, new int[2], new List<string>());
        foreach (var (index, gap) in gaps.Index())
        {
            if (now >= opens[index % 2])
            {
                expected.Add($"act {index}");
                opens[index % 2] = now + interval.N;
            }

            now += gap.N;
        }

        Assert.Equal(expected, rig.Trace);
    }

    [Law]
    public void A_sequence_starts_each_member_when_the_last_has_finished_and_ends_at_a_failure(Few[] widths, Few order, Few failing)
    {
        var rig = new Rig();
        rig.Run(Effects.Sequence(widths.Select((width, i) => Effects.Batch(Enumerable.Repeat(new Ask(i).Map(_ => rig.Act(i)), width.N + 1)))));

        for (var i = 0; i < widths.Length && i <= failing.N; i++)
        {
            for (var left = widths[i].N + 1; left > 0; left--)
            {
                Assert.Equal(Enumerable.Repeat(i, left), rig.Pending.Select(work => work.Id));
                rig.End(order.N % left, fails: i == failing.N);
            }
        }

        Assert.Empty(rig.Pending);
        Assert.Equal(failing.N < widths.Length ? widths[failing.N].N + 1 : 0, rig.Faults.Count);
    }

    [Law]
    public void Timeout_retry_race_and_all_end_when_and_as_their_model_does(Plan plan)
    {
        var (rig, serial) = (new Rig(), 0);
        var (effect, takes, expected) = Timed(plan, ref serial);
        var began = rig.Time.GetUtcNow();
        var ended = new List<(TimeSpan, string)>();

        rig.Run(effect.Match(value => $"{value}", error => error.Is(Errors.TimedOut) ? "timeout" : error.Message).Map(result =>
        {
            ended.Add((rig.Time.GetUtcNow() - began, result));
            Assert.Equal(0, rig.Store.Loop.EffectsInFlight);
            return unit;
        }));
        rig.Advance(takes + 1);

        Assert.Empty(rig.Faults);
        Assert.Equal(Rig.Ms(takes), Assert.Single(ended).Item1);
        Assert.Contains(ended[0].Item2, expected);
    }

    [Law]
    public void All_keeps_to_its_limit_and_its_order_and_cancels_the_rest_at_a_failure(Few count, Few limit, Move[] moves)
    {
        var rig = new Rig();
        var results = new List<Fin<Seq<int>>>();
        rig.Run(Effects.All(Enumerable.Range(0, count.N).Select(i => new Ask(i)), limit.N + 1).ToFin().Map(fun((Fin<Seq<int>> result) => results.Add(result))));

        for (var left = count.N; left > 0; left--)
        {
            Assert.Equal(Math.Min(left, limit.N + 1), rig.Pending.Count);
            var move = moves.ElementAtOrDefault(left) ?? new(MoveKind.Complete, 0, Plan.None);
            rig.End(move.Index % rig.Pending.Count, move.Kind == MoveKind.Fail);
            if (move.Kind == MoveKind.Fail)
            {
                Assert.True(Assert.Single(results).IsFail);
                Assert.All(rig.Pending, loser => Assert.True(loser.Cancel.IsCancellationRequested));
                return;
            }
        }

        Assert.Equal(Enumerable.Range(0, count.N), Assert.Single(results).ThrowIfFail().AsEnumerable());
    }

    [Law]
    public async Task Settling_waits_for_all_that_a_dispatch_caused_and_nothing_else(Plan plan, Few[] order)
    {
        var rig = new Rig();
        rig.Store.Run(Effects.Delay(TimeSpan.FromDays(1)));
        plan = plan.Only([Op.Request, Op.Act, Op.Batch, Op.Later, Op.Defer, Op.ActThrows, Op.Keyed, Op.Latest, Op.Cancel]);

        var settled = rig.Store.SettleAsync(rig.Action(0, rig.Build(plan))).AsTask();
        for (var i = 0; rig.Pending.Any(work => !work.Cancel.IsCancellationRequested); i++)
        {
            Assert.False(settled.IsCompleted);
            rig.End(order.ElementAtOrDefault(i).N % rig.Pending.Count, fails: i % 5 == 4);
        }

        Assert.Equal(rig.Store.State, await settled.Soon());
        Assert.False(rig.IsIdle);
    }

    private static Rig Spaced(Few[] gaps, Func<Eff, int, Eff> control)
    {
        var rig = new Rig();
        foreach (var (index, gap) in gaps.Index())
        {
            rig.Run(control(rig.Act(index), index)).Advance(gap.N);
        }

        rig.Advance(10);
        return rig;
    }

    /// <summary>An effect, how long it takes, and how it may end. Only a tie leaves more than one way.</summary>
    private static (Fx<int> Effect, int Takes, string[] Ends) Timed(Plan plan, ref int serial)
    {
        var (id, time) = (++serial, (plan.Id % 9) + 1);
        var parts = new List<(Fx<int> Effect, int Takes, string[] Ends)>();
        foreach (var part in plan.Parts)
        {
            // A part that may either fail or succeed would make the model branch, so it is made to succeed.
            var (effect, takes, ends) = Timed(part, ref serial);
            parts.Add(ends.Select(Fails).Distinct().Count() > 1 ? (effect.Match(_ => 0, _ => 0), takes, ["0"]) : (effect, takes, ends));
        }

        switch (parts, plan.Id % 4)
        {
            case ([], var kind):
                return (Effects.Delay(Rig.Ms(time)).Bind(_ => kind == 0 ? Effects.Fail<int>($"e{id}") : Effects.Pure(id)), time, [kind == 0 ? $"e{id}" : $"{id}"]);
            case ([var only], 0 or 1):
                return (only.Effect.Timeout(Rig.Ms(time)), Math.Min(time, only.Takes), [.. only.Takes <= time ? only.Ends : [], .. only.Takes >= time ? ["timeout"] : (string[])[]]);
            case ([var only], 2):
                return (only.Effect.Retry(Schedule.TimeSeries(time)), Fails(only.Ends[0]) ? (2 * only.Takes) + time : only.Takes, only.Ends);
            case (_, 0 or 1):
                var first = parts.Min(part => part.Takes);
                return (Effects.Race(parts.Select(part => part.Effect)), first, [.. parts.Where(part => part.Takes == first).SelectMany(part => part.Ends)]);
            default:
                var failing = parts.Where(part => Fails(part.Ends[0])).ToList();
                var end = failing.Count > 0 ? failing.Min(part => part.Takes) : parts.Max(part => part.Takes);
                return (Effects.All(parts.Select(part => part.Effect)).Map(_ => id), end, failing.Count > 0 ? [.. failing.Where(part => part.Takes == end).SelectMany(part => part.Ends)] : [$"{id}"]);
        }

        static bool Fails(string end) => !char.IsDigit(end[0]);
    }
}
