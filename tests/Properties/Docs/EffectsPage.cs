namespace Ferp.Tests.Properties.Docs;

public class EffectsPage
{
    #region request
    record GetPrice(string Sku) : Request<decimal>;
    record GetStock(string Sku) : Request<int>;

    record Cart(string Sku, decimal Price = 0, int Stock = 0, string? Problem = null)
    {
        public static (Cart, Eff) Refresh(Cart s) =>
            (s, from price in new GetPrice(s.Sku)
                from stock in new GetStock(s.Sku)
                select Priced(price, stock));

        public static Func<Cart, (Cart, Eff)> Priced(decimal price, int stock) =>
            s => (s with { Price = price, Stock = stock }, Effects.None);

        public static Func<Cart, (Cart, Eff)> Failed(Error error) =>
            s => (s with { Problem = error.Message }, Effects.None);
    }

    class PriceRunner(HashMap<string, decimal> prices) : IEffectRunner<GetPrice, decimal>
    {
        public ValueTask<decimal> RunAsync(GetPrice request, CancellationToken cancel) => new(prices[request.Sku]);
    }
    #endregion

    [Fact]
    public async Task Runners_answer_requests()
    {
        #region runners
        var runners = EffectRunners.Default
            .With(new PriceRunner(HashMap(("tea", 3.5m))))
            .With<GetStock, int>((request, cancel) => new(12));

        await using var store = new App<Cart>(new Cart("tea")).Start(new StoreOptions { Runners = runners });
        Cart cart = await store.SettleAsync(Cart.Refresh);
        #endregion

        Assert.Equal(new Cart("tea", 3.5m, 12), cart);
    }

    [Fact]
    public void Effects_are_inspected()
    {
        #region inspect
        var (_, effect) = Cart.Refresh(new Cart("tea"));

        Assert.Equal([new GetPrice("tea")], effect.Requests());
        Assert.Equal(Effects.Batch(new GetPrice("a"), new GetStock("a")), Effects.Batch(new GetPrice("a"), new GetStock("a")));
        Assert.Equal("Batch(GetPrice { Sku = a }, Act(Priced))", $"{Effects.Batch(new GetPrice("a"), Effects.Act(Cart.Priced(1, 2)))}");
        #endregion
    }

    [Fact]
    public void Control_operators_compose()
    {
        var rig = new Rig<Cart>(new(new("tea")), options => options.Runners = options.Runners.With<GetPrice, decimal>((_, _) => new(new TaskCompletionSource<decimal>().Task)));
        var sku = "tea";
        #region control
        Eff lookUp = new GetPrice(sku)
            .Timeout(TimeSpan.FromSeconds(2))
            .Retry(Schedule.exponential(100 * ms) | Schedule.recurs(3), when: error => error.Is(Errors.TimedOut))
            .Match(price => Cart.Priced(price, 0), Cart.Failed)
            .Debounce("price", TimeSpan.FromMilliseconds(300));
        #endregion

        rig.Store.Run(lookUp);
        rig.Advance(300 + (4 * 2000) + 100 + 200 + 400 - 1);
        Assert.Null(rig.Store.State.Problem);
        rig.Advance(1);
        Assert.Equal(Errors.TimedOutText, rig.Store.State.Problem);
    }
}
