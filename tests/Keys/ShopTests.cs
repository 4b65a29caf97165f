using System.Collections.Concurrent;

namespace Ferp.Tests.Keys;

public sealed class ShopTests
{
    private readonly ConcurrentQueue<Email> emails = [];

    [Fact]
    public async Task An_order_is_placed_and_cancelled_once_however_often_it_is_asked()
    {
        await using var host = await KeyHost.StartAsync(Shop);
        var order = host.Stores.GetStore(Order.Kind, "A-1");

        var placed = await order.SendAsync(new Place("tea"), id: "request-7");
        bool[] replies = [await order.AskAsync<bool>(new Cancel(), id: "request-8"), await order.AskAsync(new Cancel(), id: "request-8"), await order.AskAsync(new Cancel())];
        await host.DrainedAsync();

        Assert.Equal(new("A-1", "unpaid", "tea"), placed);
        Assert.Equal([true, true, false], replies);
        Assert.Equal([new("A-1", new("A-1", "cancelled", "tea"))], await host.Stores.ListAsync(Order.Kind, tag: "cancelled").ToListAsync());
        Assert.Equal((0, 1), (await host.Stores.CountAsync(Order.Kind, "unpaid"), await host.Stores.CountAsync(Order.Kind)));
        Assert.Equal(new Stock(0), await host.Stores.GetStore(Stock.Kind, "tea").FindAsync());
        Assert.Equal([new("A-1", "Cancelled")], emails);
        Assert.Empty(host.Faults);
    }

    [Fact]
    public async Task An_unpaid_order_sleeps_through_restarts_and_is_cancelled_on_its_day()
    {
        await using var host = await KeyHost.StartAsync(Shop, options => options.MaxIdleKeys = 0);
        await host.Stores.GetStore(Order.Kind, "A-1").SendAsync(new Place("tea"));
        await host.DrainedAsync();
        host.Time.Advance(TimeSpan.FromDays(45));
        await host.UntilAsync(() => host.ActiveKeys == 0);

        await host.StartAsync();
        host.Time.Advance(TimeSpan.FromDays(45) - TimeSpan.FromMilliseconds(1));
        Assert.Equal(("unpaid", 0), ((await host.Stores.GetStore(Order.Kind, "A-1").ReadAsync()).Status, host.ActiveKeys));
        host.Time.Advance(TimeSpan.FromMilliseconds(1));

        await host.Stores.GetStore(Order.Kind, "A-1").UntilAsync(order => order.Status == "cancelled");
        await host.DrainedAsync();
        Assert.Equal((0, 1), ((await host.Stores.GetStore(Stock.Kind, "tea").ReadAsync()).Held, emails.Count));
        Assert.Empty(host.Faults);
    }

    private void Shop(KeyHost host, IServiceCollection services)
    {
        host.Add(services, Stock.Kind, Stock.AppOf);
        host.Add(services, Order.Kind, Order.AppOf).AddRunner<Email, Unit>((email, _) =>
        {
            emails.Enqueue(email);
            return new(Unit.Default);
        });
    }
}
