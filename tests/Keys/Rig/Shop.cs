namespace Ferp.Tests.Keys;

public abstract record OrderMessage;

public sealed record Place(string Sku) : OrderMessage;

public sealed record Cancel : OrderMessage, IRepliesWith<bool>;

public sealed record Email(string Order, string Text) : Request<Unit>;

public sealed record Order(string Number, string Status = "new", string Sku = "")
{
    public static readonly Kind<Order, OrderMessage> Kind = new("order") { Tags = s => [s.Status] };

    public static App<Order, OrderMessage> AppOf(string key) => new(new Order(key), Effects.None, Update)
    {
        Subscribe = s => [s.Status == "unpaid" ? Subscriptions.Deadline("unpaid", TimeSpan.FromDays(90), Effects.Send(new Cancel())) : null],
    };

    private static (Order, Eff) Update(OrderMessage message, Order s) => (message, s.Status) switch
    {
        (Place place, "new") => (s with { Status = "unpaid", Sku = place.Sku }, Stock.Kind.Tell(place.Sku, new Hold(1))),
        (Cancel, "unpaid") => (s with { Status = "cancelled" }, Effects.Batch(
            Stock.Kind.Tell(s.Sku, new Hold(-1)), Effects.Outbox(new Email(s.Number, "Cancelled")), Effects.Reply(true))),
        _ => (s, Effects.Reply(false)),
    };
}

public sealed record Hold(int Units);

public sealed record Stock(int Held)
{
    public static readonly Kind<Stock, Hold> Kind = new("stock");

    public static App<Stock, Hold> AppOf(string key) => new(new Stock(0), Effects.None, (hold, s) => (new(s.Held + hold.Units), Effects.None));
}
