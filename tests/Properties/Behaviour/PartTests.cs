using System.Runtime.CompilerServices;

namespace Ferp.Tests.Properties.Behaviour;

/// <summary>Parts of the loop whose mistakes a store would hide by doing the work again, or by waiting.</summary>
public class PartTests
{
    private static readonly Child<int, int> Whole = Child.Of(Lens<int, int>.New(n => n, n => _ => n));

    [Fact]
    public void A_countdown_ends_with_its_last_removal()
    {
        var countdown = new Countdown();
        countdown.Add();
        countdown.Add();
        var zero = countdown.ZeroAsync();

        countdown.Remove();
        Assert.False(zero.IsCompleted);
        countdown.Remove();
        Assert.True(zero.IsCompleted);
    }

    [Fact]
    public void A_script_gives_back_each_step_once_and_then_has_no_more()
    {
        var script = new TurnScript(new CallbackTurn(() => { }));
        StepTo(script, 1);
        StepTo(script, 2);
        script.IsRecording = false;

        Assert.Equal((1, true), (StepTo(script, 0).Item1, script.HasStep));
        Assert.Equal((2, false), (StepTo(script, 0).Item1, script.HasStep));
    }

    [Fact]
    public void A_script_that_has_failed_keeps_nothing_to_store()
    {
        var script = new TurnScript(new CallbackTurn(() => { }));
        StepTo(script, 1);

        script.Fail(Outcome.OfStep(FaultKind.Commit, new IOException(), null, null));

        Assert.Equal((0, false, false), (script.Length, script.Changes, script.IsRecording));
    }

    [Fact]
    public void Every_child_that_a_step_starts_again_is_found_with_the_way_down_to_it()
    {
        var start = Whole.Start(0, 1, Effects.None).Item2;

        var children = Restarts.In(Effects.Batch(start, Whole.Lift(start)), null)!.Children;

        Assert.Equal([1, 2], children.Select(child => child.Path().Count()));
        Assert.Equal([children[1], children[1].Parent], children[1].Path());
    }

    [Fact]
    public void Every_move_that_a_step_makes_is_found_in_its_place()
    {
        static Eff Moved(string to) => Transitions.Note(new Ask(1), [new(null!, "a", "go", to, to)]);

        var moves = Restarts.In(Effects.Batch(Moved("b"), Whole.Lift(Moved("c"))), null)!.Moves;

        Assert.Equal([("b", true), ("c", false)], moves.Select(move => ((string)move.To, move.Place is null)));
    }

    [Fact]
    public void Only_a_group_with_no_key_or_a_timer_that_fires_once_is_told_from_its_look_alikes_by_an_item()
    {
        var (group, ask) = (Subscriptions.For(7, _ => []), new Ask(1));

        Assert.Equal(ValueTuple.Create(7), group.Item);
        Assert.Null(group.WithKey("key").Item);
        Assert.Null(Whole.Subscribe(7, _ => [])!.Item);
        Assert.Equal(ask, Subscriptions.After(Rig.Ms(1), ask).Item);
        Assert.Null(Subscriptions.Every(Rig.Ms(1), ask).Item);
    }

    [Fact]
    public void One_childs_step_does_not_visit_its_siblings_subscriptions()
    {
        var (each, hashes) = (Child.Keyed(Lens<HashMap<Hashed, int>, HashMap<Hashed, int>>.New(map => map, map => _ => map)), new int[1]);
        var rig = new Rig<HashMap<Hashed, int>>(new(toHashMap(Enumerable.Range(0, 200).Select(n => (new Hashed(n, hashes), n)))) { Subscribe = map => [each.Subscribe(map, static _ => [])] });
        hashes[0] = 0;

        rig.Store.Dispatch(each[new(5, hashes)].Lift(Rig.Count));

        Assert.InRange(hashes[0], 1, 50);
    }

    [Fact]
    public void A_watch_that_is_disposed_is_let_go()
    {
        var rig = new Rig();
        var callback = WatchBriefly(rig);

        GC.Collect();

        Assert.False(callback.IsAlive);
        GC.KeepAlive(rig);
    }

    [Fact]
    public void Turns_are_numbered_upward_however_they_begin()
    {
        List<long> numbers = [];
        var rig = new Rig(options => options.Watchers = [new Notes { Began = step => numbers.Add(step.Store.Loop.TurnNumber) }]);

        rig.Store.Dispatch(Rig.Count);
        rig.Run(Effects.Defer(rig.Act(1))).Store.Dispatch(Rig.Count);

        Assert.All(numbers, number => Assert.True(number > 0));
        Assert.Equal(numbers.Order(), numbers);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference WatchBriefly(Rig rig)
    {
        List<int> seen = [];
        rig.Store.Watch(n => n, seen.Add).Dispose();
        return new(seen);
    }

    private sealed record Hashed(int N, int[] Hashes)
    {
        public override int GetHashCode()
        {
            Hashes[0]++;
            return N;
        }
    }

    private static (int, Eff) StepTo(TurnScript script, int state) =>
        script.Step(new ActEffect<int>(_ => (state, Effects.None)), null, (StepPipeline<int>)new Store<int>(new(0), null).Loop.Steps);
}
