using Ferp.Functional;
using Ferp.Persistence;
using LanguageExt;

namespace Orders;

/// <summary>One product's units, under its name. It takes one message at a time, so two orders never get the same unit.</summary>
public sealed record Stock(long Available, HashMap<string, int> Holds = default, long Sold = 0)
{
    public static readonly Kind<Stock, StockMessage> Kind = new("stock") { RefusesReusedIds = true };

    public static App<Stock, StockMessage> AppOf(long opening) => new(new Stock(opening), Update);

    // An order's messages arrive once and in order, so a release never overtakes its hold.
    private static (Stock, Eff) Update(StockMessage message, Stock s) => message switch
    {
        Hold(var order, var units) when units > s.Available => (s, Order.Kind.Tell(order, new SoldOut())),
        Hold(var order, var units) => (s with { Available = s.Available - units, Holds = s.Holds.Add(order, units) }, Order.Kind.Tell(order, new Reserved())),
        Release(var order) => (s with { Available = s.Available + s.Holds.Find(order).IfNone(0), Holds = s.Holds.Remove(order) }, Effects.None),
        Sell(var order) => (s with { Sold = s.Sold + s.Holds[order], Holds = s.Holds.Remove(order) }, Effects.None),
        Restock(var units) => (s with { Available = s.Available + units }, Effects.None),
        _ => throw new ArgumentOutOfRangeException(nameof(message)),
    };
}
