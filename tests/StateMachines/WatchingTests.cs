using Ferp.Functional.Watching;
using Ferp.Tests.StateMachines.Docs;

namespace Ferp.Tests.StateMachines;

/// <summary>What the explorer and the inspector learn of machines, from a step's effect and place alone.</summary>
public class WatchingTests
{
    private static readonly Children<Map<string, Order>, string, Order> Orders = Child.Keyed(Lens.identity<Map<string, Order>>());

    private static readonly Order Packing = new(Status.Packing, 1m);

    [Fact]
    public void A_move_ends_where_its_initial_transitions_do()
    {
        var move = Assert.Single(Transitions.Of(Order.Flow.Fire(Trigger.Pay)(new(Status.Cart, 1m)).Item2));

        Assert.Equal("Order: Cart --Pay--> Paying", move.ToString());
        Assert.Equal("Cart --Pay--> Checkout", move.Machine.Permitted[move.Machine.IndexOf(move)]);
        Assert.Same(Order.Flow, move.Machine);
    }

    [Fact]
    public void A_move_that_a_superstate_declares_is_counted_there()
    {
        var move = Assert.Single(Transitions.Of(Order.Flow.Fire(Trigger.Cancel)(Packing).Item2));

        Assert.Equal("Order: Packing --Cancel--> Cancelled", move.ToString());
        Assert.Equal("Checkout --Cancel--> Cancelled", move.Machine.Permitted[move.Machine.IndexOf(move)]);
    }

    [Fact]
    public void Queued_triggers_are_moves_of_their_own()
    {
        var machine = Model.Machine((machine, _) =>
        {
            machine.Configure(P.A).Permit(T.Go, P.B);
            machine.Configure(P.B).OnEntry(() => machine.Fire(T.Next)).PermitDynamic(T.Next, () => P.C);
        });

        var moves = Transitions.Of(machine.Fire(T.Go)(new(P.A)).Item2);

        Assert.Equal(["Test: A --Go--> B", "Test: B --Next--> C"], moves.Select(move => move.ToString()));
        Assert.Equal(["A --Go--> B", "B --Next--> ?"], moves.Select(move => move.Machine.Permitted[move.Machine.IndexOf(move)]));
    }

    [Fact]
    public void An_ignored_or_refused_trigger_is_no_move()
    {
        Assert.Empty(Transitions.Of(Order.Flow.Fire(Trigger.Paid)(new(Status.Cancelled, 1m)).Item2));
        Assert.Empty(Transitions.Of(Order.Flow.Fire(Trigger.Pay)(Packing).Item2));
    }

    [Fact]
    public void A_move_is_found_whatever_an_outer_action_wraps_its_effect_in()
    {
        var effect = Order.Flow.Fire(Trigger.Cancel)(Packing).Item2;
        var second = TimeSpan.FromSeconds(1);
        Eff[] wrapped =
        [
            effect.Named("x"), Effects.Batch(Effects.None, effect), Effects.Sequence(Effects.None, effect), Effects.Defer(effect),
            Effects.Delay(second, effect), effect.Debounce("k", second), effect.Throttle("k", second), effect.Latest("k"),
            effect.Timeout(second), effect.Retry(Schedule.Once), effect.Catch(_ => Effects.None),
        ];

        Assert.All(wrapped, outer => Assert.Single(Transitions.Of(outer)));
    }

    [Fact]
    public void A_lifted_move_knows_its_child_and_reads_its_phase_from_any_state()
    {
        var before = Map(("a", Packing));

        var (after, effect) = Orders["a"].Lift(Order.Flow.Fire(Trigger.Cancel))(before);

        var move = Assert.Single(Transitions.Of(effect));
        Assert.Equal("Order[a]/Order: Packing --Cancel--> Cancelled", move.ToString());
        Assert.Equal([Status.Packing, Status.Cancelled, null], new[] { before, after, after.Clear() }.Select(state => move.PhaseIn(state)));
    }

    [Fact]
    public void A_lifted_move_with_no_effects_still_returns_None() =>
        Assert.Equal(Effects.None, Orders["a"].Lift(Order.Flow.Fire(Trigger.Cancel))(Map(("a", Packing))).Item2);

    [Fact]
    public void Acts_of_one_trigger_with_equal_arguments_are_equal()
    {
        Assert.Equal(Effects.Act(Order.Flow.Fire(Trigger.Ship, "1")), Effects.Act(Order.Flow.Fire(Trigger.Ship, "1")));
        Assert.NotEqual(Effects.Act(Order.Flow.Fire(Trigger.Ship, "1")), Effects.Act(Order.Flow.Fire(Trigger.Ship, "2")));
    }

    [Fact]
    public async Task A_watcher_sees_each_move_once_in_its_child()
    {
        var watcher = new Mover();
        var options = new StoreOptions { Watchers = [watcher], Runners = EffectRunners.Default.With<Charge, Unit>((_, _) => new(unit)) };
        await using var store = new App<Map<string, Order>>(Map(("a", new Order(Status.Cart, 1m)))).Start(options);

        await store.SettleAsync(Orders["a"].Lift(Order.Flow.Fire(Trigger.Pay)));

        Assert.Equal(["Order[a]/Order: Cart --Pay--> Paying", "Order[a]/Order: Paying --Paid--> Packing"], watcher.Seen);
    }

    private sealed class Mover : StoreWatcher
    {
        public List<string> Seen { get; } = [];

        public override void OnEnded(Occurrence occurrence) => Seen.AddRange(Transitions.Of(occurrence).Select(move => move.ToString()));
    }
}
