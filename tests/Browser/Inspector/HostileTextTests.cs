using Ferp.StateMachines;

namespace Ferp.Tests.Browser;

[Collection(nameof(Chromium))]
[Trait("Category", "Long")]
public sealed class HostileTextTests(Chromium chromium) : InspectorTest(chromium)
{
    private const string Markup = "'></div></script><u id=planted>&amp;{{script}}$1<!--";

    [BrowserFact]
    public async Task Markup_in_state_names_and_errors_stays_text_in_the_page_and_in_both_kinds_of_export()
    {
        var machine = new Machine<Board, string, string>(
            Markup,
            Lens<Board, string>.New(s => s.Phase, phase => s => s with { Phase = phase }),
            (each, _) => each.Configure("start").PermitIf(Markup, Markup, () => true, Markup));
        Options.Name = Markup;
        await using var store = new App<Board>(new("start", new() { [Markup] = Markup }))
        {
            Subscribe = _ => [Subscriptions.Every(TimeSpan.FromDays(1), Effects.None).Named(Markup)],
        }.Start(Options);
        await store.DispatchAsync(machine.Fire(Markup), Markup);
        store.Run(Effects.Defer(() => Task.FromException<Eff>(new IOException(Markup)), name: Markup));
        await store.IdleAsync();
        Inspector.Recorder.Export(PathOf("from-code.html"));

        var live = await OpenAsync();
        await LookAsync(live);
        await LookAsync(await OpenAsync(new(await DownloadAsync(live, "export"))));
        await LookAsync(await OpenAsync(new(PathOf("from-code.html"))));
    }

    [BrowserFact]
    public async Task The_policy_of_an_export_forbids_markup_and_connections()
    {
        var (_, live) = await OpenShopAsync();
        Inspector.Recorder.Export(PathOf("from-code.html"));

        foreach (var export in new[] { PathOf("from-code.html"), await DownloadAsync(live, "export") })
        {
            var tab = await OpenAsync(new(export));
            await Expect(tab["meta[http-equiv][content*=\"connect-src 'none'\"]"]).ToHaveCountAsync(1);
            var error = await Assert.ThrowsAsync<PlaywrightException>(() => tab.Page.EvaluateAsync("document.body.innerHTML = '<u></u>'"));
            Assert.Contains("TrustedHTML", error.Message);
            await tab.Page.CloseAsync();
            tab.Problems.Clear();
        }
    }

    private static async Task LookAsync(Tab tab)
    {
        await Expect(tab["#steps .name"]).ToHaveTextAsync(["init", Markup, Markup]);
        (string Key, string Where)[] places =
        [
            ("1", "#store option"), ("1", "#title .name"), ("1", "#changes .failure p"), ("1", "#tree .line:last-child .key"), ("1", "#tree .line:last-child .value"),
            ("2", "#chain .said >> nth=0"), ("3", "#lifelines .name"), ("3", "#waterfall .result"),
            ("4", "#instances .name"), ("4", ".phase.current title"), ("4", ".edge.taken title"), ("4", "#moves .trigger"),
        ];
        foreach (var (key, where) in places)
        {
            await tab.PressAsync(key);
            await Expect(tab[where]).ToContainTextAsync(Markup);
        }

        await Expect(tab[".phase.current text"]).ToHaveTextAsync($"{Markup[..39]}…");
        await Expect(tab["#planted, u"]).ToHaveCountAsync(0);
        await Expect(tab["script"]).ToHaveCountAsync(1);
    }

    private sealed record Board(string Phase, Dictionary<string, string> Notes);
}
