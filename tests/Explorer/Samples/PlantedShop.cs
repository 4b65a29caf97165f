using Ferp.StateMachines;
using Orders;
using Stateless;

namespace Ferp.Tests.Exploring.Samples;

public enum ShopBug
{
    None,

    /// <summary>The grace period is an effect, which a crash loses.</summary>
    GraceIsADelay,

    /// <summary>The shipper is asked directly, and a crash loses the answer.</summary>
    ShipSkipsTheOutbox,

    /// <summary>A webhook that comes after a cancel is ignored.</summary>
    LatePaymentIsKept,

    /// <summary>A webhook that comes twice is refunded twice.</summary>
    RefundForEachWebhook,

    /// <summary>An order that is cancelled before the stock has answered releases nothing.</summary>
    EarlyCancelKeepsItsHold,

    /// <summary>The stock takes back units from an order that it had turned away, for another order's sake.</summary>
    ReleaseOfWhatWasNeverHeld,
}

/// <summary>A copy of the logic of <c>samples/Orders</c>, with one bug.</summary>
internal sealed class PlantedShop
{
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(10);

    private readonly ShopBug bug;
    private readonly Machine<Order, Status, Trigger> machine;

    public PlantedShop(ShopBug bug)
    {
        this.bug = bug;
        machine = new("Order", Lens<Order, Status>.New(s => s.Status, status => s => s with { Status = status }), Configure);
    }

    public App<Order, OrderMessage> OrderOf(string number) => new(new Order(number, Purchase.None), Update)
    {
        Subscribe = s =>
        [
            s.Status is Status.Held && bug is not ShopBug.GraceIsADelay ? Subscriptions.Deadline("grace", Grace, Effects.Send(new GraceOver())) : null,
            s.Status is Status.Paying ? Subscriptions.Deadline("reminder", TimeSpan.FromDays(3), Effects.Send(new Remind())) : null,
            s.Status is Status.Paying ? Subscriptions.Deadline("unpaid", TimeSpan.FromDays(7), Effects.Send(new Cancel())) : null,
        ],
    };

    public App<Stock, StockMessage> StockOf(long opening) => new(new Stock(opening), (message, s) => message switch
    {
        Hold(var order, var units) when units > s.Available => (s, Order.Kind.Tell(order, new SoldOut())),
        Hold(var order, var units) => (s with { Available = s.Available - units, Holds = s.Holds.Add(order, units) }, Order.Kind.Tell(order, new Reserved())),
        Release(var order) =>
            (s with { Available = s.Available + s.Holds.Find(order).IfNone(bug is ShopBug.ReleaseOfWhatWasNeverHeld ? 2 : 0), Holds = s.Holds.Remove(order) }, Effects.None),
        Sell(var order) => (s with { Sold = s.Sold + s.Holds[order], Holds = s.Holds.Remove(order) }, Effects.None),
        _ => throw new ArgumentOutOfRangeException(nameof(message)),
    });

    private static Func<Order, (Order, Eff)> Stamp(DateTimeOffset now) => s => (s with { PlacedAt = now }, Effects.None);

    private static Eff TellStock(Order s, StockMessage message) => Stock.Kind.Tell(s.Purchase.Product, message);

    private static Eff Mail(Order s, string template) => Effects.Outbox(new Mail(s.Number, s.Purchase.Email, template));

    private (Order, Eff) Update(OrderMessage message, Order s)
    {
        var (trigger, next) = message switch
        {
            Place place => (Trigger.Place, s with { Purchase = place.Purchase, Cents = place.Cents }),
            Charged charged => (charged.Paid ? Trigger.Paid : Trigger.Declined, s with { Payment = charged.Payment }),
            Dispatched dispatched => (Trigger.Dispatched, s with { Tracking = dispatched.Tracking }),
            _ => (Enum.Parse<Trigger>(message.GetType().Name), s),
        };
        return machine.TryFire(next, trigger).Match(fired => (fired.State, Effects.Batch(fired.Effect, Effects.Reply(true))), _ => (s, Effects.Reply(false)));
    }

    private void Configure(StateMachine<Status, Trigger> chart, MachineContext<Order, Status> order)
    {
        chart.Configure(Status.New).Permit(Trigger.Place, Status.Reserving);
        chart.Configure(Status.Reserving)
            .OnEntry(() => Run(s => [Effects.WithNow<Order>(Stamp), TellStock(s, new Hold(s.Number, s.Purchase.Quantity))]))
            .Permit(Trigger.Reserved, Status.Held)
            .Permit(Trigger.SoldOut, Status.Unavailable)
            .Permit(Trigger.Cancel, Status.Cancelled);
        chart.Configure(Status.Held)
            .OnEntry(() => Run(_ => bug is ShopBug.GraceIsADelay ? [Effects.Delay(Grace, Effects.Send(new GraceOver()))] : []))
            .Permit(Trigger.GraceOver, Status.Paying)
            .Permit(Trigger.Cancel, Status.Cancelled);
        chart.Configure(Status.Paying)
            .OnEntry(() => Run(s => [Effects.Outbox(new Charge(s.Number, s.Purchase.Card, s.Cents))]))
            .InternalTransition(Trigger.Remind, () => Run(s => [Mail(s, "reminder")]))
            .Permit(Trigger.Paid, Status.Shipping)
            .Permit(Trigger.Declined, Status.Declined)
            .Permit(Trigger.Cancel, Status.Cancelled);
        chart.Configure(Status.Shipping)
            .OnEntry(() => Run(s => new Ship(s.Number, s.Purchase.Product, s.Purchase.Quantity, s.Purchase.Note) is var ship && bug is ShopBug.ShipSkipsTheOutbox
                ? [ship.Retry(Schedule.spaced(1000)).Map(tracking => Effects.Send(new Dispatched(tracking)))]
                : [Effects.Outbox(ship)]))
            .Permit(Trigger.Dispatched, Status.Shipped);
        chart.Configure(Status.Shipped).OnEntry(() => Run(s => [TellStock(s, new Sell(s.Number)), Mail(s, "shipped")]));
        chart.Configure(Status.Unavailable).OnEntry(() => Run(s => [Mail(s, "unavailable")]));
        chart.Configure(Status.Declined).OnEntry(() => Run(s => [TellStock(s, new Release(s.Number)), Mail(s, "declined")]));
        var cancelled = chart.Configure(Status.Cancelled)
            .OnEntry(move => Run(s =>
                [bug is ShopBug.EarlyCancelKeepsItsHold && move.Source is Status.Reserving ? Effects.None : TellStock(s, new Release(s.Number)), Mail(s, "cancelled")]))
            .Ignore(Trigger.Declined);
        var refunding = chart.Configure(Status.Refunding)
            .OnEntry(() => Run(s => [Effects.Outbox(new Refund(s.Number, s.Payment!, s.Cents))]))
            .Permit(Trigger.Repaid, Status.Refunded);
        chart.Configure(Status.Refunded).OnEntry(() => Run(s => [Mail(s, "refunded")]));
        _ = bug is ShopBug.LatePaymentIsKept ? cancelled : cancelled.Permit(Trigger.Paid, Status.Refunding);
        _ = bug is ShopBug.RefundForEachWebhook ? refunding.PermitReentry(Trigger.Paid) : refunding;

        void Run(Func<Order, Eff[]> effects) => order.Run(Effects.Batch(effects(order.State)));
    }
}
