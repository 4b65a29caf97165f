namespace Ferp.Tests.Properties.Docs;

public sealed class DesktopPage
{
    [Fact]
    public async Task The_view_model_shows_what_was_dispatched()
    {
        var ui = new UiThread();
        await using var store = new App<Cart>(new Cart(0m)).Start();
        using var model = ui.Run(() => new CartModel(store));

        model.Add(4.5m);
        ui.Pump();

        Assert.Equal(4.5m, model.Total.Value);
    }

    sealed record Cart(decimal Total)
    {
        public static Func<Cart, (Cart, Eff)> Add(decimal price) => s => (new Cart(s.Total + price), Effects.None);
    }

    sealed class CartModel(Store<Cart> store) : IDisposable
    {
        public StoreSelection<decimal> Total { get; } = store.Select(s => s.Total);

        public void Add(decimal price) => store.Dispatch(Cart.Add(price));

        public void Dispose() => Total.Dispose();
    }
}
