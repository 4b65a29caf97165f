using Ferp.StateMachines;

namespace Ferp.Tests.Exploring.Planted;

/// <summary>Cancelling an order stops waiting for its payment, which the bank takes all the same.</summary>
internal sealed class CancelRacesPayment(bool mended) : PlantedApp<CancelRacesPayment.Order>
{
    internal enum Status { Open, Paying, Paid, Cancelling, Cancelled }

    private enum Trigger { Pay, Charged, Declined, Cancel }

    public override int Shortest => 3;

    public override Explorer<Order> Explorer => new App<Order>(new Order(Status.Open)).Explore()
        .Dispatch(Flow.Fire(Trigger.Pay), when: s => s.Status is Status.Open)
        .Dispatch(Flow.Fire(Trigger.Cancel), when: s => s.Status is Status.Open or Status.Paying or Status.Paid)
        .MayFail<Charge>()
        .WhenQuiet("a cancelled order costs nothing", (s, world) => s.Status != Status.Cancelled || world.Served<Charge>().Count == world.Served<Refund>().Count);

    private Machine<Order, Status, Trigger> Flow => field ??= new("Order", Lens<Order, Status>.New(s => s.Status, status => _ => new(status)), (machine, order) =>
    {
        machine.Configure(Status.Open).Permit(Trigger.Pay, Status.Paying).Permit(Trigger.Cancel, Status.Cancelled).Ignore(Trigger.Declined);
        machine.Configure(Status.Paying)
            .OnEntry(() => order.Run(new Charge().Match(_ => Act(Flow.Fire(Trigger.Charged)), _ => Act(Flow.Fire(Trigger.Declined))).Cancellable("charge")))
            .Permit(Trigger.Charged, Status.Paid)
            .Permit(Trigger.Declined, Status.Open)
            .Permit(Trigger.Cancel, mended ? Status.Cancelling : Status.Cancelled);
        machine.Configure(Status.Paid).OnExit(() => order.Run(new Refund())).Permit(Trigger.Cancel, Status.Cancelled);
        machine.Configure(Status.Cancelling).Permit(Trigger.Charged, Status.Cancelled).Permit(Trigger.Declined, Status.Cancelled);
        machine.Configure(Status.Cancelled).OnEntry(() => order.Run(Effects.Cancel("charge"))).OnEntryFrom(Trigger.Charged, () => order.Run(new Refund()));
    });

    internal sealed record Order(Status Status);

    private sealed record Charge : Request<Unit>;

    private sealed record Refund : Request<Unit>;
}
