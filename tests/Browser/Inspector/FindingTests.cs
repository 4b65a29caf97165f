using System.Text.RegularExpressions;
using Ferp.StateMachines;

namespace Ferp.Tests.Browser;

[Collection(nameof(Chromium))]
[Trait("Category", "Long")]
public sealed class FindingTests(Chromium chromium) : InspectorTest(chromium)
{
    private static readonly Children<Hall, string, Door> Doors = Child.Keyed(Lens<Hall, HashMap<string, Door>>.New(s => s.Doors, doors => _ => new(doors)));

    private static readonly Machine<Door, bool, string> Hinge = new(
        "Hinge", Lens<Door, bool>.New(s => s.IsOpen, open => s => s with { IsOpen = open }), (machine, _) =>
        {
            machine.Configure(false).Permit("Push", true);
            machine.Configure(true).Permit("Push", false);
        });

    [BrowserFact]
    public async Task Effects_are_searched_and_sorted_and_a_reload_and_an_export_open_at_the_same_place()
    {
        var (_, tab) = await OpenShopAsync();
        await tab["#steps .step:has-text('Add(\"scones\")')"].ClickAsync();
        await tab["#store"].FocusAsync();
        await tab.PressAsync("3", "d");
        await Expect(tab["#waterfall .took"]).ToHaveTextAsync(["400 ms", "400 ms", "300 ms", "200 ms", "0", "0", "0"]);
        await tab.PressAsync("f");
        await tab["#search"].FillAsync("name:suggest");
        await LookAsync(tab);

        await tab.Page.ReloadAsync();
        await LookAsync(tab);
        await LookAsync(await OpenAsync(new(await DownloadAsync(tab, "export"))));

        await tab.Page.GotoAsync(Regex.Replace(tab.Page.Url, "step=3", "step=99"));
        await Expect(tab["#notice"]).ToContainTextAsync("Step 99 in the address is no longer kept");

        static async Task LookAsync(Tab tab)
        {
            await Expect(tab["#title .badge"]).ToHaveTextAsync("Step 3");
            await Expect(tab["#waterfall .named"]).ToHaveTextAsync(["Suggest(\"scones\")"]);
            await Expect(tab["#effect-count"]).ToHaveTextAsync("1 shown · 6 filtered out");
            await Expect(tab["#steps .name"]).ToHaveTextAsync(["Suggest"]);
            await Expect(tab["#slowest[aria-pressed=true]"]).ToBeVisibleAsync();
        }
    }

    [BrowserFact]
    public async Task A_filter_on_a_child_applies_to_every_view_and_the_chart_is_that_of_the_step_on_show()
    {
        await using var store = new App<Hall>(new(Prelude.HashMap(("back", new Door(false, "1")), ("front", new Door(false, "2"))))).Start(Options);
        store.Dispatch(Doors["back"].Lift(Hinge.Fire("Push")));
        store.Dispatch(Doors["front"].Lift(Hinge.Fire("Push")));
        store.Dispatch(Doors["front"].Lift(Door.Rekey), "Rekey");
        store.Dispatch(Doors["back"].Lift(Hinge.Fire("Push")));
        var tab = await OpenAsync();
        await tab["#machines-tab"].ClickAsync();
        await Expect(tab["#instances [aria-pressed=true]"]).ToHaveTextAsync("HingeDoor[back]False");

        await tab["#search"].FillAsync("Rekey");
        await Expect(tab["#instances [aria-pressed=true]"]).ToHaveTextAsync("HingeDoor[front]True");
        await tab["#search"].FillAsync("child:front");
        await Expect(tab["#steps .named"]).ToHaveTextAsync(["PushDoor[front]", "RekeyDoor[front]"]);
        await Expect(tab["#instances .place"]).ToHaveTextAsync(["Door[front]"]);
        await tab["#state-tab"].ClickAsync();
        await Expect(tab["#tree .key"]).ToHaveTextAsync(["Door[front]", "IsOpen", "Code"]);
        await Expect(tab[".change"]).ToHaveTextAsync("Door[front] › CodeChanged. It is sensitive, so neither value is kept.");
    }

    [BrowserFact]
    public async Task What_is_being_read_stays_through_new_steps_and_a_restart()
    {
        var (store, tab) = await OpenShopAsync();
        await tab["#steps .step:has-text('Crash')"].ClickAsync();
        await tab["#changes summary"].ClickAsync();
        store.Dispatch(DevTools.Shop.Tick);
        await Expect(tab["#tally"]).ToHaveTextAsync("11 steps");
        Assert.True(await tab["#changes details pre"].IsVisibleAsync());

        await ServeAsync(new() { Port = Inspector.Address!.Port });
        await using var reborn = DevTools.Shop.App.Start(Options);

        await Expect(tab["#store option"]).ToHaveTextAsync(["Shop", "Shop (earlier run)"]);
        await Expect(tab["#dropped"]).ToContainTextAsync("The app has restarted");
        await Expect(tab["#changes details pre"]).ToContainTextAsync("The till is jammed.");
        await tab.Page.ReloadAsync();
        await Expect(tab["#notice"]).ToContainTextAsync("another run of the app");
    }

    [BrowserFact]
    public async Task A_limit_that_cuts_a_view_is_named_in_it()
    {
        await using var store = new App<Hall>(new(Enumerable.Range(0, 1001).Select(n => ($"{n}", new Door(false, ""))).ToHashMap())).Start(Options);
        store.Dispatch(s => Enumerable.Range(0, 101).Aggregate((State: s, Effect: Effects.None), (sum, n) =>
            Doors[$"{n}"].Lift(Hinge.Fire("Push"))(sum.State) is var (state, effect) ? (state, Effects.Batch(sum.Effect, effect)) : sum));
        var tab = await OpenAsync();

        await Expect(tab["#changes .note"]).ToContainTextAsync("past the limits on size");
        await tab.PressAsync("4");
        await Expect(tab["#machine-limits"]).ToContainTextAsync("Some moves are left out");
    }

    [BrowserFact]
    public async Task On_a_phone_nothing_overflows_and_no_name_is_cut()
    {
        var (_, tab) = await OpenShopAsync();
        await tab.Page.SetViewportSizeAsync(390, 800);
        await tab["#steps .step:has-text('Paid')"].ClickAsync();

        foreach (var key in "1234v")
        {
            await tab.PressAsync($"{key}");
            Assert.Empty(await tab.MisfitsAsync());
        }
    }

    private sealed record Hall(HashMap<string, Door> Doors);

    private sealed record Door(bool IsOpen, [Sensitive] string Code)
    {
        public static (Door, Eff) Rekey(Door s) => (s with { Code = "9" }, Effects.None);
    }
}
