namespace Ferp.Tests.Browser;

/// <summary>The page of the Orders sample.</summary>
[Collection(nameof(Chromium))]
[Trait("Category", "Long")]
public sealed class OrdersTests(Chromium chromium)
{
    [BrowserFact]
    public async Task A_person_places_and_cancels_orders_and_watches_them_move()
    {
        const string Note = "<img src=x onerror=alert(1)> <b>Ring twice</b>";
        using var sample = new SampleProcess("Orders", ["--urls", "http://127.0.0.1:0", "--grace", "0"], ("ASPNETCORE_ENVIRONMENT", "Production"));
        await using var tab = await chromium.OpenAsync(await sample.AddressAsync());
        await Expect(tab["#count"]).ToHaveTextAsync("No orders");

        await PlaceAsync(tab, "kettle", "2", "early", Note);
        await Expect(tab[".order .status"]).ToHaveTextAsync(["shipped"]);
        await Expect(tab[".order .note"]).ToHaveTextAsync(Note);
        await Expect(tab[".order img, .order b"]).ToHaveCountAsync(0);
        await tab[".order summary"].ClickAsync();
        await Expect(tab[".order ol li"]).ToContainTextAsync(["reserving", "held", "paying", "shipping", "shipped"]);

        await PlaceAsync(tab, "kettle", "2", "early", "");
        await Expect(tab[".order .status"]).ToHaveTextAsync(["unavailable", "shipped"]);

        await PlaceAsync(tab, "kettle", "1", "silent", "");
        await Expect(tab[".order .status"]).ToHaveTextAsync(["paying", "unavailable", "shipped"]);
        await Expect(tab["#stock tr:last-child td"]).ToHaveTextAsync(["kettle", "0", "1", "2"]);
        await tab.Page.GetByRole(AriaRole.Button, new() { Name = "Cancel" }).ClickAsync();
        await Expect(tab[".order .status"]).ToHaveTextAsync(["cancelled", "unavailable", "shipped"]);
        await Expect(tab["#stock tr:last-child td"]).ToHaveTextAsync(["kettle", "1", "0", "2"]);

        await tab["#status"].SelectOptionAsync("shipped");
        await Expect(tab[".order h3"]).ToHaveTextAsync(["2 × kettle · €98.00"]);
        Assert.Empty(tab.Problems);
        Assert.DoesNotContain(sample.Lines, line => line.StartsWith("fail:", StringComparison.Ordinal));
    }

    private static async Task PlaceAsync(Tab tab, string product, string quantity, string card, string note)
    {
        await tab["[name=product]"].SelectOptionAsync(product);
        await tab["[name=quantity]"].FillAsync(quantity);
        await tab["[name=card]"].SelectOptionAsync(card);
        await tab["[name=note]"].FillAsync(note);
        await tab.Page.GetByRole(AriaRole.Button, new() { Name = "Place order" }).DblClickAsync();
    }
}
