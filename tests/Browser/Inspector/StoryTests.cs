using Ferp.DevTools;
using Ferp.Testing;
using Ferp.Tests.Exploring.Samples;
using Orders;

namespace Ferp.Tests.Browser;

/// <summary>Failures that the explorer found, replayed into a recorder.</summary>
[Collection(nameof(Chromium))]
[Trait("Category", "Long")]
public sealed class StoryTests(Chromium chromium) : InspectorTest(chromium)
{
    [BrowserFact]
    public async Task A_race_opens_as_its_story_and_its_requests_are_seen_to_overlap()
    {
        var failure = new App<Wallet>(new(1)).Explore()
            .Dispatch(Wallet.Buy, times: 2)
            .Answer<Approve, bool>(_ => true)
            .Always("never <u>overdrawn</u>", s => s.Coins >= 0)
            .Search(seed: 1).Failure!;

        var tab = await OpenAsync(new(Replay(failure).Page));

        await Expect(tab["#story h2 bdi"]).ToHaveTextAsync("\"never <u>overdrawn</u>\" does not hold");
        await Expect(tab["#token"]).ToHaveTextAsync(failure.Token);
        await Expect(tab[".told-step .headline"]).ToHaveTextAsync(failure.Steps);
        await Expect(tab["#story .lanes > span"]).ToHaveTextAsync(["Outside", "Wallet", "Runner 1", "Runner 2"]);
        await Expect(tab["#story .passage.request >> nth=1"].Locator(".busy")).ToHaveCountAsync(2);

        await tab[".told-step.blamed a"].ClickAsync();
        await Expect(tab["#steps .number"]).ToHaveTextAsync(["0", "1", "2", "3", "4"]);
        await Expect(tab["#steps .name"]).ToHaveTextAsync(["init", "Buy", "Buy", "Spend", "Spend"]);
        await Expect(tab["#fault-count"]).ToHaveTextAsync("1");
        await Expect(tab[".change"]).ToHaveTextAsync("Coins0-1");
        await tab.PressAsync("2");
        await Expect(tab["#chain .name"]).ToHaveTextAsync(["Buy", "Approve", "Spend"]);
        await tab.PressAsync("3");
        var (first, second) = (await tab["#waterfall .bar >> nth=0"].BoundingBoxAsync(), await tab["#waterfall .bar >> nth=1"].BoundingBoxAsync());
        Assert.InRange(second!.X, first!.X + 20, first.X + first.Width - 20);
    }

    [BrowserFact]
    public async Task An_order_that_a_crash_left_waiting_shows_the_crash_and_what_it_lost()
    {
        var shop = new PlantedShop(ShopBug.ShipSkipsTheOutbox);
        var failure = Order.Kind.Explore(shop.OrderOf)
            .With(Stock.Kind, _ => shop.StockOf(opening: 3))
            .Send(Order.Kind, "A", new Place(new("tea", 2, "ann@example.com", "tok-4242", ""), 500), times: 1)
            .Answer((Ship ship) => $"parcel-{ship.Order}")
            .OnServed((Charge charge, World world) => world.Send(Order.Kind, charge.Order, new Charged("payment", Paid: true)))
            .MayCrash()
            .WhenQuiet("a paid order is shipped", keys => keys.Get(Order.Kind, "A").Status is not Status.Shipping)
            .Search(seed: 1).Failure!;
        var (page, file) = Replay(failure);

        var tab = await OpenAsync();
        await tab["#file"].SetInputFilesAsync(file);

        await Expect(tab["#story h2"]).ToContainTextAsync("a paid order is shipped");
        await Expect(tab["#story .passage:is(.request, .crash, .dropped) .name"]).ToContainTextAsync(["Charge", "Ship", "The process crashes", "loses Ship"]);
        await Expect(tab["#story .lanes > span"]).ToContainTextAsync(["Outside", "order", "stock", "Runner"]);
        Assert.DoesNotMatch("tok-4242|ann@example", await File.ReadAllTextAsync(page));
        await tab.Page.SetViewportSizeAsync(390, 800);
        Assert.Empty(await tab.MisfitsAsync());
    }

    private (string Page, string File) Replay(ExplorationFailure failure)
    {
        var path = PathOf("failure.html");
        var recorder = new Recorder();
        failure.Replay(recorder.Attach);
        recorder.Export(path);
        recorder.Save(PathOf("failure.ferp.json"));
        return (path, PathOf("failure.ferp.json"));
    }

    private sealed record Approve : Request<bool>;

    private sealed record Wallet(int Coins)
    {
        public static (Wallet, Eff) Buy(Wallet s) => (s, s.Coins > 0 ? new Approve().Map(_ => Effects.Act<Wallet>(Spend)) : Effects.None);

        public static (Wallet, Eff) Spend(Wallet s) => (new(s.Coins - 1), Effects.None);
    }
}
