namespace Ferp.Tests.Properties.Laws;

public abstract class EffectLaws(Mode mode) : InMode(mode)
{
    [Law]
    public void E1_None_is_the_identity_of_Batch_and_nesting_does_not_matter(Plan a, Plan b, Plan c, Move[] moves)
    {
        var flat = Spec.Trace([new(MoveKind.Dispatch, 0, Batch(a, b, c)), .. moves]);

        Assert.Equal(flat, Trace(Batch(Batch(a, b), c)));
        Assert.Equal(flat, Trace(Batch(a, Batch(b, c))));
        Assert.Equal(flat, Trace(Batch(Plan.None, a, Batch(), b, c, Plan.None)));

        static Plan Batch(params Plan[] parts) => new(Op.Batch, 0, parts);
        List<string> Trace(Plan plan) => new Rig().Play([new(MoveKind.Dispatch, 0, plan), .. moves]).Trace;
    }

    [Law]
    public void E2_Building_does_nothing_and_each_run_does_it_all_again(Plan plan, Few times)
    {
        var rig = new Rig();
        plan = plan.Only([Op.Thunk, Op.Batch, Op.Act, Op.Defer, Op.Request]);
        var effect = rig.Build(plan);
        Assert.Empty(rig.Trace);

        Range(0, times.N).Iter(_ => rig.Run(rig.Act(0, effect)));

        Assert.Equal(Spec.Trace([.. Enumerable.Repeat(new Move(MoveKind.Dispatch, 0, plan), times.N)]), rig.Trace);
    }

    [Law]
    public void E2_Chained_delays_add_up(Few[] delays)
    {
        var rig = new Rig();
        rig.Run(delays.Aggregate(rig.Act(0), (then, delay) => Effects.Delay(Rig.Ms(delay.N), then)).Apply(chain => Effects.Delay(Rig.Ms(1), chain)));

        rig.Advance(delays.Sum(delay => delay.N));
        Assert.Equal(0, rig.Store.State);
        rig.Advance(1);
        Assert.Equal(1, rig.Store.State);
    }

    [Law]
    public void E3_Fx_obeys_the_monad_laws(int value, Plan m, Plan f, Plan g, Move[] moves)
    {
        Same(rig => Effects.Pure(value).Bind(x => Of(rig, f, x)), rig => Of(rig, f, value));
        Same(rig => Of(rig, m, value).Bind(Effects.Pure), rig => Of(rig, m, value));
        Same(
            rig => Of(rig, m, value).Bind(x => Of(rig, f, x)).Bind(y => Of(rig, g, y)),
            rig => Of(rig, m, value).Bind(x => Of(rig, f, x).Bind(y => Of(rig, g, y))));

        static Fx<int> Of(Rig rig, Plan plan, int x) => (plan.Id % 5) switch
        {
            0 => Effects.Pure(x + plan.Id),
            1 => Effects.Fail<int>($"{plan.Id}"),
            2 => rig.Build(plan).ToFx().Map(_ => x * 3),
            3 => Of(rig, plan with { Id = plan.Id / 5 }, x).Catch(_ => new Ask(x)),
            _ => new Ask(x).Map(answer => answer - plan.Id),
        };

        void Same(Func<Rig, Fx<int>> left, Func<Rig, Fx<int>> right) => Assert.Equal(Observe(left), Observe(right));

        List<string> Observe(Func<Rig, Fx<int>> build)
        {
            var rig = new Rig();
            return rig.Run(build(rig).Map(result => rig.Act(result))).Play(moves).Drain().Trace;
        }
    }

    [Law(cost: 75)]
    [Large]
    public void E4_Any_mix_of_nesting_a_hundred_thousand_deep_needs_constant_stack(Few[] pattern)
    {
        var rig = new Rig();
        var effect = Effects.Act<int>(Rig.Count);
        for (var i = 0; i < 100_000; i++)
        {
            var inner = effect;
            effect = pattern.ElementAtOrDefault(i % Math.Max(1, pattern.Length)).N switch
            {
                0 => Effects.Act<int>(state => (state, inner)),
                1 => Effects.Batch(inner, Effects.None),
                2 => Effects.Batch(Effects.None, inner),
                3 => Effects.Thunk(() => inner),
                4 => Effects.Pure(0).Bind(_ => Effects.Pure(inner)),
                5 => Effects.Sequence(inner, Effects.None),
                6 => inner.Cancellable(i),
                _ => Effects.Race(Effects.Pure(inner)),
            };
        }

        Assert.Equal(1, rig.Run(effect).Store.State);
        Assert.Empty(rig.Faults);
        Assert.True(rig.IsIdle);
    }

    [Law(cost: 10)]
    public void E4_A_poll_loop_keeps_nothing_of_its_earlier_rounds(Few form, bool watched)
    {
        var rig = new Rig(options => options.Watchers = watched ? [new Quiet()] : []);
        var rounds = new List<WeakReference>();
        rig.Run(Poll());

        Range(0, 20).Iter(_ => rig.End(0));
        GC.Collect();

        Assert.Equal(21, rounds.Count);
        Assert.DoesNotContain(rounds[1..^3], round => round.IsAlive);
        Assert.InRange(rig.Store.Loop.Root.Descendants().Count, 1, 4);

        Eff Poll()
        {
            var ask = new Ask(0);
            rounds.Add(new(ask));
            return form.N switch
            {
                0 => ask.Map(_ => Effects.Act<int>(state => (state, Poll()))),
                1 => ask.Map(_ => Effects.Thunk(Poll)),
                2 => ask.Map(_ => Poll()).Latest("poll"),
                3 => ask.Map(_ => Poll()).Cancellable("poll"),
                4 => Effects.Sequence(ask, Effects.Thunk(Poll)),
                5 => ask.Timeout(Rig.Ms(1)).Retry(Schedule.Forever).Map(_ => Poll()),
                _ => ask.Bind(_ => (Fx<Eff>)Poll()),
            };
        }
    }

    [Law]
    public void E5_A_cancelled_effect_applies_no_action_but_those_it_led_to_carry_on(Move[] moves) =>
        Rig.AssertMatchesModel(Move.Only(moves, Op.Keyed, Op.Latest, Op.Cancel, Op.Act, Op.Batch, Op.Defer, Op.Request, Op.Later));

    private sealed class Quiet : StoreWatcher;
}
