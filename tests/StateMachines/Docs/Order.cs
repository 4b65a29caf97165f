namespace Ferp.Tests.StateMachines.Docs;

public enum Status { Cart, Checkout, Paying, Packing, Shipped, Cancelled }

public enum Trigger { Pay, Paid, Ship, Cancel }

public record Charge(decimal Amount) : Request<Unit>;

[Lenses]
public partial record Order(Status Status, decimal Total, string? Tracking = null)
{
    public static readonly Machine<Order, Status, Trigger> Flow = new("Order", Lenses.Status, Configure);

    private static void Configure(StateMachine<Status, Trigger> machine, MachineContext<Order, Status> order)
    {
        var ship = machine.SetTriggerParameters<string>(Trigger.Ship);

        machine.Configure(Status.Cart)
            .PermitIf(Trigger.Pay, Status.Checkout, () => order.State.Total > 0, "has items");
        machine.Configure(Status.Checkout)
            .InitialTransition(Status.Paying)
            .Permit(Trigger.Cancel, Status.Cancelled);
        machine.Configure(Status.Paying)
            .SubstateOf(Status.Checkout)
            .OnEntry(() => order.Run(new Charge(order.State.Total).Map(_ => Flow.Fire(Trigger.Paid))))
            .Permit(Trigger.Paid, Status.Packing);
        machine.Configure(Status.Packing)
            .SubstateOf(Status.Checkout)
            .Permit(Trigger.Ship, Status.Shipped);
        machine.Configure(Status.Shipped)
            .OnEntryFrom(ship, tracking => order.Update(s => s with { Tracking = tracking }));
        machine.Configure(Status.Cancelled)
            .Ignore(Trigger.Paid);

        order.While(Status.Checkout, _ => [Subscriptions.Deadline("checkout", TimeSpan.FromDays(2), Flow.Fire(Trigger.Cancel))]);
    }
}
