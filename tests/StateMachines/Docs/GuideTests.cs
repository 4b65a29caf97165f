using Microsoft.Extensions.Time.Testing;

namespace Ferp.Tests.StateMachines.Docs;

public class GuideTests
{
    private readonly FakeTimeProvider clock = new();

    private StoreOptions Options => new()
    {
        TimeProvider = clock,
        Runners = EffectRunners.Default.With<Charge, Unit>((_, _) => new(unit)),
    };

    [Fact]
    public async Task An_order_is_paid_and_shipped()
    {
        var options = Options;
        var app = new App<Order>(new Order(Status.Cart, 30m)) { Subscribe = Order.Flow.Subscribe };
        await using var store = app.Start(options);

        await store.SettleAsync(Order.Flow.Fire(Trigger.Pay));
        var shipped = await store.DispatchAsync(Order.Flow.Fire(Trigger.Ship, "1Z999"));

        Assert.Equal(new Order(Status.Shipped, 30m, "1Z999"), shipped);
    }

    [Fact]
    public async Task A_restored_order_that_is_not_shipped_in_time_is_cancelled()
    {
        await using var store = new App<Order>(new Order(Status.Packing, 30m)) { Subscribe = Order.Flow.Subscribe }.Start(Options);

        clock.Advance(TimeSpan.FromDays(2));
        await store.IdleAsync();

        Assert.Equal(Status.Cancelled, store.State.Status);
    }

    [Fact]
    public void Firing_is_tested_without_a_store()
    {
        var (state, effect) = Order.Flow.Fire(Trigger.Pay)(new Order(Status.Cart, 30m));

        Assert.Equal(Status.Paying, state.Status);
        Assert.Equal(new Charge(30m), effect.Requests().Single());
    }

    [Fact]
    public void An_action_handles_a_refusal()
    {
        static (Order, Eff) Pay(Order s) =>
            Order.Flow.TryFire(s, Trigger.Pay).IfLeft(refusal => (s, Effects.Raise(refusal)));

        var refusal = new Refusal<Status, Trigger>(Status.Cart, Trigger.Pay, Seq1("has items"));
        Assert.Equal(Effects.Raise(refusal), Pay(new Order(Status.Cart, 0m)).Item2);
        Assert.Equal("Pay is not permitted in Cart (unmet: has items)", refusal.ToString());
    }
}
