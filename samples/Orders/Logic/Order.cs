using Ferp.Functional;
using Ferp.Persistence;
using Ferp.StateMachines;
using Stateless;

namespace Orders;

public enum Status { New, Reserving, Held, Paying, Shipping, Shipped, Unavailable, Declined, Cancelled, Refunding, Refunded }

public enum Trigger { Place, Reserved, SoldOut, GraceOver, Remind, Paid, Declined, Cancel, Dispatched, Repaid }

/// <summary>One order, under its number. What a turn tells the stock and owes the partners is stored in the same commit as its state.</summary>
[Lenses]
public sealed partial record Order(string Number, Purchase Purchase, int Cents = 0, Status Status = Status.New, DateTimeOffset? PlacedAt = null, string? Payment = null, string? Tracking = null)
{
    public static readonly Kind<Order, OrderMessage> Kind = new("order") { Tags = s => [$"{s.Status}"], History = new(Turns: 50, TimeSpan.FromDays(30)), RefusesReusedIds = true };

    private static readonly Machine<Order, Status, Trigger> Machine = new("Order", Lenses.Status, Configure);

    public static App<Order, OrderMessage> AppOf(string number, TimeSpan grace) => new(new Order(number, Purchase.None), Update)
    {
        Subscribe = s =>
        [
            s.Status is Status.Held ? Subscriptions.Deadline("grace", grace, Effects.Send(new GraceOver())) : null,
            s.Status is Status.Paying ? Subscriptions.Deadline("reminder", TimeSpan.FromDays(3), Effects.Send(new Remind())) : null,
            s.Status is Status.Paying ? Subscriptions.Deadline("unpaid", TimeSpan.FromDays(7), Effects.Send(new Cancel())) : null,
        ],
    };

    private static (Order, Eff) Update(OrderMessage message, Order s)
    {
        var (trigger, next) = message switch
        {
            Place place => (Trigger.Place, s with { Purchase = place.Purchase, Cents = place.Cents }),
            Reserved => (Trigger.Reserved, s),
            SoldOut => (Trigger.SoldOut, s),
            GraceOver => (Trigger.GraceOver, s),
            Remind => (Trigger.Remind, s),
            Charged charged => (charged.Paid ? Trigger.Paid : Trigger.Declined, s with { Payment = charged.Payment }),
            Cancel => (Trigger.Cancel, s),
            Dispatched dispatched => (Trigger.Dispatched, s with { Tracking = dispatched.Tracking }),
            Repaid => (Trigger.Repaid, s),
            _ => throw new ArgumentOutOfRangeException(nameof(message)),
        };

        // What the machine does not permit changes nothing: a second webhook, a cancel that is too late, stock for a cancelled order.
        return Machine.TryFire(next, trigger).Match(
            fired => (fired.State, Effects.Batch(fired.Effect, Effects.Reply(true))),
            _ => (s, Effects.Reply(false)));
    }

    private static void Configure(StateMachine<Status, Trigger> machine, MachineContext<Order, Status> order)
    {
        machine.Configure(Status.New)
            .Permit(Trigger.Place, Status.Reserving);
        machine.Configure(Status.Reserving)
            .OnEntry(() => Run(s => [Effects.WithNow<Order>(Stamp), s.TellStock(new Hold(s.Number, s.Purchase.Quantity))]))
            .Permit(Trigger.Reserved, Status.Held)
            .Permit(Trigger.SoldOut, Status.Unavailable)
            .Permit(Trigger.Cancel, Status.Cancelled);
        machine.Configure(Status.Held)
            .Permit(Trigger.GraceOver, Status.Paying)
            .Permit(Trigger.Cancel, Status.Cancelled);

        // The charge starts only once this status is stored, so even a webhook that overtakes the gateway's answer finds it.
        machine.Configure(Status.Paying)
            .OnEntry(() => Run(s => [Effects.Outbox(new Charge(s.Number, s.Purchase.Card, s.Cents))]))
            .InternalTransition(Trigger.Remind, () => Run(s => [s.Mail("reminder")]))
            .Permit(Trigger.Paid, Status.Shipping)
            .Permit(Trigger.Declined, Status.Declined)
            .Permit(Trigger.Cancel, Status.Cancelled);
        machine.Configure(Status.Shipping)
            .OnEntry(() => Run(s => [Effects.Outbox(new Ship(s.Number, s.Purchase.Product, s.Purchase.Quantity, s.Purchase.Note))]))
            .Permit(Trigger.Dispatched, Status.Shipped);
        machine.Configure(Status.Shipped).OnEntry(() => Run(s => [s.TellStock(new Sell(s.Number)), s.Mail("shipped")]));
        machine.Configure(Status.Unavailable).OnEntry(() => Run(s => [s.Mail("unavailable")]));
        machine.Configure(Status.Declined).OnEntry(() => Run(s => [s.TellStock(new Release(s.Number)), s.Mail("declined")]));

        // A charge cannot be called back. If it goes through after the cancel, the money is returned.
        machine.Configure(Status.Cancelled)
            .OnEntry(() => Run(s => [s.TellStock(new Release(s.Number)), s.Mail("cancelled")]))
            .Permit(Trigger.Paid, Status.Refunding)
            .Ignore(Trigger.Declined);
        machine.Configure(Status.Refunding)
            .OnEntry(() => Run(s => [Effects.Outbox(new Refund(s.Number, s.Payment!, s.Cents))]))
            .Permit(Trigger.Repaid, Status.Refunded);
        machine.Configure(Status.Refunded).OnEntry(() => Run(s => [s.Mail("refunded")]));

        void Run(Func<Order, Eff[]> effects) => order.Run(Effects.Batch(effects(order.State)));
    }

    private static Func<Order, (Order, Eff)> Stamp(DateTimeOffset now) => s => (s with { PlacedAt = now }, Effects.None);

    private Eff TellStock(StockMessage message) => Stock.Kind.Tell(Purchase.Product, message);

    private Eff Mail(string template) => Effects.Outbox(new Mail(Number, Purchase.Email, template));
}
