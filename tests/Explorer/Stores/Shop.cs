namespace Ferp.Tests.Exploring.Stores;

internal sealed record GetPrice(string Sku) : Request<decimal>;

internal sealed record Audit(string Text) : Request<Unit>;

internal sealed record Prices(string Sku) : Feed<decimal>;

internal sealed record Line(string Sku, decimal Price);

/// <summary>An app with one of each thing that a test can play.</summary>
internal sealed record Shop(Seq<Line> Lines = default, bool Loading = false, Option<string> Watching = default, int Ticks = 0, string Problem = "")
{
    public static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    public static readonly App<Shop> App = new(new Shop())
    {
        Subscribe = s => s.Watching.Match<Sub?[]>(
            sku => [Subscriptions.From(new Prices(sku), (decimal price) => Priced(sku, price)).OnEnd(Effects.Act<Shop>(Unwatch)), Subscriptions.Every<Shop>(Second, Tick)],
            () => []),
    };

    public static Func<Shop, (Shop, Eff)> Add(string sku) => s => (
        s with { Loading = true },
        new GetPrice(sku).Timeout(5 * Second).Match(price => Effects.Act(Priced(sku, price)), error => Effects.Act(Failed(error.Message))).Latest("price"));

    public static Func<Shop, (Shop, Eff)> Priced(string sku, decimal price) => s => (s with { Lines = s.Lines.Add(new(sku, price)), Loading = false }, Effects.None);

    public static Func<Shop, (Shop, Eff)> Failed(string problem) => s => (s with { Problem = problem, Loading = false }, Effects.None);

    public static Func<Shop, (Shop, Eff)> Watch(string sku) => s => (s with { Watching = sku }, Effects.None);

    public static (Shop, Eff) Unwatch(Shop s) => (s with { Watching = None }, Effects.None);

    public static (Shop, Eff) Tick(Shop s) => (s with { Ticks = s.Ticks + 1 }, Effects.None);
}
