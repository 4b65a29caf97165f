using System.Diagnostics;

namespace Ferp.Tests.Properties.Laws;

public abstract class OrderingLaws(Mode mode) : InMode(mode)
{
    private static readonly AsyncLocal<int> Caller = new();

    [Law(cost: 10)]
    public async Task O1_Every_action_is_applied_once_and_in_its_senders_order(Few senders, bool[] withEffect)
    {
        const int Each = 2000;
        var (inside, misplaced) = (0, 0);
        await using var store = new ModeStore<Arr<int>>(new(Arr.createRange(new int[senders.N + 1])));

        await Threads.Together(senders.N + 1, sender =>
        {
            foreach (var n in Enumerable.Range(0, Each))
            {
                Assert.True(store.Dispatch(counts =>
                {
                    misplaced += Interlocked.Increment(ref inside) != 1 || counts[sender] != n ? 1 : 0;
                    Interlocked.Decrement(ref inside);
                    return (counts.SetItem(sender, n + 1), withEffect.ElementAtOrDefault(n % 50) ? Effects.Defer(Effects.None) : Effects.None);
                }));
            }
        });
        await store.IdleAsync().Soon();

        Assert.Equal(0, misplaced);
        Assert.All(store.State, count => Assert.Equal(Each, count));
    }

    [Law]
    public void O2_A_step_publishes_then_subscribes_then_observes_then_runs_its_effect(Listed[][] lists)
    {
        Sources? sources = null;
        var seen = new List<(string, Listed[] State, Listed[]? Published, string Running)>();
        sources = new(observe: step => seen.Add(("observe", step.State, sources?.Rig.Store.State, string.Join(' ', sources?.RunningLabels() ?? []))));
        Assert.Empty(Assert.Single(seen).State);

        foreach (var list in lists)
        {
            seen.Clear();
            sources.List(list, Effects.Thunk(() =>
            {
                seen.Add(("effect", list, null, ""));
                return Effects.None;
            }));
            Assert.Equal([("observe", list, list, string.Join(' ', Sources.Labels(list))), ("effect", list, null, "")], seen);
        }
    }

    [Law]
    public void O3_A_turn_runs_depth_first_and_left_to_right(Move[] moves) =>
        Rig.AssertMatchesModel(Move.Only(moves, Op.Act, Op.Batch, Op.Thunk, Op.None));

    [Law]
    public void O4_A_dispatch_during_a_turn_is_queued_behind_it(Move[] moves) =>
        Rig.AssertMatchesModel(Move.Only(moves, Op.Act, Op.Batch, Op.Redispatch));

    [Law]
    public void O5_Waiting_work_starts_in_its_place_and_ends_as_a_new_turn(Move[] moves) =>
        Rig.AssertMatchesModel(Move.Only(moves, Op.Act, Op.Batch, Op.Defer, Op.Request, Op.Later, Op.Redispatch));

    [Law]
    public void O6_An_idle_store_runs_the_turn_on_the_callers_thread(Plan plan)
    {
        var threads = new List<int>();
        var rig = new Rig(options => options.Driver = WorkDriver.Real, new(0) { Observe = _ => threads.Add(Environment.CurrentManagedThreadId) });
        Move[] moves = [new(MoveKind.Dispatch, 0, plan.Only([Op.Act, Op.Batch, Op.Thunk]))];

        Assert.Equal(Spec.Trace(moves), rig.Play(moves).Trace);
        Assert.All(threads, thread => Assert.Equal(Environment.CurrentManagedThreadId, thread));
    }

    [Law(cost: 50)]
    [Large]
    public async Task O6_A_caller_is_not_kept_on_the_work_of_others(Few extra)
    {
        var (queued, onCaller) = (50_000 + extra.N, 0);
        await using var store = new ModeStore<int>(new(0));

        await Threads.Start(() =>
        {
            var caller = Environment.CurrentManagedThreadId;
            store.Dispatch(state => (state, Effects.Thunk(() =>
            {
                Threads.Start(() => Range(0, queued).Iter(_ => store.Dispatch(count =>
                {
                    onCaller += Environment.CurrentManagedThreadId == caller ? 1 : 0;
                    return Rig.Count(count);
                }))).Wait();
                return Effects.None;
            })));
        }).Soon();
        await store.IdleAsync().Soon();

        Assert.Equal(queued, store.State);
        Assert.InRange(onCaller, 0, 10_001);
    }

    [Law]
    public void O7_An_effect_sees_its_own_callers_context_and_a_subscription_none(Move[] moves)
    {
        var seen = new List<(int Expected, int Actual, bool Plain)>();
        var rig = new Rig(app: new(0) { Subscribe = state => [Subscriptions.Of<int, int>(Source, state / 2)] });

        foreach (var (index, move) in moves.Index())
        {
            var caller = index + 1;
            As(-caller, () =>
            {
                if (move.Kind == MoveKind.Dispatch)
                {
                    // The second caller's turn is queued, and so runs on the first caller's time.
                    rig.Store.Run(Effects.Thunk(() =>
                    {
                        As(caller, () => rig.Store.Dispatch(rig.Action(0, Probed(move.Plan, caller))));
                        return Effects.None;
                    }));
                }
                else if (rig.Pending.Count > 0)
                {
                    rig.Pending[move.Index % rig.Pending.Count].Answer.TrySetResult(0);
                }

                Assert.Equal(-caller, Caller.Value);
            });
        }

        Assert.All(seen, probe => Assert.Equal((probe.Expected, true), (probe.Actual, probe.Plain)));

        IDisposable Source(IDispatcher<int> dispatcher, int _) => Subscriptions.Cleanup(((Func<Action>)(() =>
        {
            Probe(0);
            return () => Probe(0);
        }))());

        void Probe(int expected)
        {
            // A traced effect runs in a span of its own, which carries its caller's baggage.
            var traced = (Current is Mode.Traced ? Activity.Current?.GetBaggageItem("caller") : Activity.Current?.OperationName) ?? "0";
            seen.Add((expected, Caller.Value, SynchronizationContext.Current is null && traced == $"{expected}"));
            Caller.Value = int.MinValue;
        }

        Eff Probed(Plan plan, int caller)
        {
            var then = Effects.Batch(plan.Parts.Select(part => Probed(part, caller)));
            var probe = Effects.Thunk(() =>
            {
                Probe(caller);
                return then;
            });
            return ((int)plan.Op % 4) switch { 0 => probe, 1 => rig.Act(0, probe), 2 => Effects.Defer(probe), _ => new Ask(0).Map(_ => probe) };
        }

        static void As(int caller, Action work) => ExecutionContext.Run(ExecutionContext.Capture()!, _ =>
        {
            Caller.Value = caller;
            SynchronizationContext.SetSynchronizationContext(new());
            using var activity = new Activity($"{caller}").AddBaggage("caller", $"{caller}").Start();
            work();
        }, null);
    }
}
