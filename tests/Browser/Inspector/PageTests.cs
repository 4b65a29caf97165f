namespace Ferp.Tests.Browser;

[Collection(nameof(Chromium))]
[Trait("Category", "Long")]
public sealed class PageTests(Chromium chromium) : InspectorTest(chromium)
{
    [BrowserFact]
    public async Task The_keyboard_alone_scrubs_compares_filters_and_walks_the_tree_and_the_store_is_untouched()
    {
        var (store, tab) = await OpenShopAsync();
        var state = store.State;

        await tab.PressAsync("g", "j", "c", "l");
        await Expect(tab[".change"]).ToHaveTextAsync(["StatusCartShipped", "Items › 1\"scones\"", "ReceiptNoneSome(\"R-1001\")", "Ticks03"]);

        await tab.PressAsync("c", "h");
        await Expect(tab["#steps .name"]).ToHaveTextAsync(["init", "Add", "Add", "Suggest", "Pay", "Paid", "Crash", "Ship"]);
        await tab.PressAsync("f", "k");
        await Expect(tab["#steps .name"]).ToHaveTextAsync(["Suggest", "Crash"]);
        await Expect(tab["#changes .failure p"]).ToHaveTextAsync("Search is down.");

        await tab.PressAsync("f", "/");
        await tab.Page.Keyboard.TypeAsync("SCONES");
        await tab.PressAsync("Enter", "End");
        await Expect(tab["#title .badge"]).ToHaveTextAsync("Step 3");

        await tab.PressAsync("Tab", "Tab", "Tab", "Tab", "Home", "ArrowDown", "ArrowDown", "ArrowLeft");
        await Expect(tab["#tree:focus [aria-selected=true][aria-expanded=false]"]).ToHaveTextAsync("ItemsSeq [\"tea\", \"scones\"]");

        await tab.PressAsync("t", "?");
        await Expect(tab["body"]).ToHaveCSSAsync("background-color", "rgb(21, 22, 28)");
        await Expect(tab["#help"]).ToBeVisibleAsync();
        Assert.Same(state, store.State);
    }

    [BrowserFact]
    public async Task It_pauses_follows_each_store_and_reconnects_to_a_new_run()
    {
        var store = new App<int>(0).Start(Options);
        var tab = await OpenAsync();
        await Expect(tab["#tree .line"]).ToHaveTextAsync("state0");

        await tab["#pause"].ClickAsync();
        store.Dispatch(_ => (7, Effects.None));
        await using var other = new App<string>("other").Start(Options);
        var witness = await OpenAsync();
        await Expect(witness["#tree .line"]).ToHaveTextAsync("state07");
        Assert.Equal(("Paused", "1 step"), (await tab["#status"].TextContentAsync(), await tab["#tally"].TextContentAsync()));

        await tab["#pause"].ClickAsync();
        await Expect(tab["#tree .line"]).ToHaveTextAsync("state07");
        await store.DisposeAsync();
        await Expect(tab["#store option"]).ToHaveTextAsync(["Int32 (stopped)", "String"]);
        await tab["#store"].SelectOptionAsync("String");
        await Expect(tab["#tree .line"]).ToHaveTextAsync("state\"other\"");

        await Inspector.DisposeAsync();
        await Expect(tab["#status"]).ToHaveTextAsync("Reconnecting");
        await ServeAsync(new() { Port = Inspector.Address!.Port });
        await using var reborn = new App<bool>(true).Start(Options);
        await Expect(tab["#tree .line"]).ToHaveTextAsync("statetrue");
        await Expect(tab["#status"]).ToHaveTextAsync("Live");
    }

    [BrowserFact]
    public async Task With_ten_thousand_steps_it_draws_a_screenful_says_what_was_dropped_and_scrubs_to_any()
    {
        await using var store = new App<int[]>([0, 0, 0]).Start(Options);
        void Take(int steps) => Enumerable.Range(0, steps).ToList().ForEach(_ => store.Dispatch(s => ([s[1], s[2], s[2] + 1], Effects.None), "Slide"));

        Take(9_999);
        var tab = await OpenAsync();
        await Expect(tab["#tally"]).ToHaveTextAsync("10,000 steps");
        await Expect(tab["#dropped"]).ToBeHiddenAsync();
        await tab["#scrubber"].FillAsync("5000");
        Take(500);

        await Expect(tab["#dropped"]).ToContainTextAsync("500 older entries were dropped");
        await Expect(tab["#position"]).ToHaveTextAsync("4,501 / 10,000");
        await Expect(tab["#steps [aria-selected=true] .number"]).ToHaveTextAsync("5001");
        await Expect(tab["#tree .line:not(.removed) .value"]).ToHaveTextAsync(["4998", "4999", "5000"]);
        await tab["#scrubber"].PressAsync("Home");
        await Expect(tab[".change"]).ToHaveTextAsync(["0497", "2500"]);
        await tab["#latest"].ClickAsync();
        await Expect(tab["#tree .line.added .value"]).ToHaveTextAsync("10499");
        Assert.InRange(await tab["body *"].CountAsync(), 100, 1000);
    }
}
