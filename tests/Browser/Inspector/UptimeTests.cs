using System.Net.Http.Json;
using System.Text.RegularExpressions;

namespace Ferp.Tests.Browser;

/// <summary>The Uptime sample, run as a user runs it, at the address that it prints.</summary>
[Collection(nameof(Chromium))]
[Trait("Category", "Long")]
public sealed class UptimeTests(Chromium chromium) : IDisposable
{
    private const string Trace = "0af7651916cd43dd8448eb211c80319c";

    private readonly SampleProcess uptime = new("Uptime", ["--urls", "http://127.0.0.1:0", "--run-for", "600"], ("DOTNET_ENVIRONMENT", "Development"));
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("ferp-browser-");

    [BrowserFact]
    public async Task Every_view_shows_the_running_sample_and_so_does_its_export()
    {
        var address = new Uri((await uptime.LineAsync(@"The Ferp inspector is at (\S+)")).Groups[1].Value);
        await using var tab = await chromium.OpenAsync(address);
        await Expect(tab["#status"]).ToHaveTextAsync("Live");
        await Expect(tab["#store option"]).ToHaveCountAsync(3);

        using var http = new HttpClient { BaseAddress = address, DefaultRequestHeaders = { { "traceparent", $"00-{Trace}-b7ad6b7169203331-01" } } };
        (await http.PutAsJsonAsync("targets/shop", new { url = new Uri(address, "demo/dead"), everySeconds = 0.1 })).EnsureSuccessStatusCode();
        await ChooseTheShopAsync(tab);
        await tab["#search"].FillAsync(Trace);
        await tab["#steps .step:has-text('Watch')"].First.ClickAsync();
        await Expect(tab["#changes .path"]).ToHaveTextAsync("Watched");
        await tab["#cause-tab"].ClickAsync();
        await Expect(tab["#trace"]).ToHaveTextAsync(Trace);
        await Expect(tab["#chain .origin"]).ToHaveTextAsync("Dispatched from outside the store.");

        await LookAtTheOutageAsync(tab);
        Assert.Empty(tab.Problems);
        Assert.All(tab.Requests, url => Assert.StartsWith(address.AbsoluteUri, url));

        var export = Path.Combine(folder.FullName, "uptime.html");
        await (await tab.Page.RunAndWaitForDownloadAsync(() => tab["[data-do=export]"].ClickAsync())).SaveAsAsync(export);
        await using var offline = await chromium.OpenAsync(new(export), new() { Offline = true });
        await Expect(offline["#status"]).ToHaveTextAsync("Exported recording");
        await ChooseTheShopAsync(offline);
        await LookAtTheOutageAsync(offline);
        Assert.Empty(offline.Problems);
        Assert.Equal([new Uri(export).AbsoluteUri], offline.Requests);
    }

    public void Dispose()
    {
        uptime.Dispose();
        folder.Delete(recursive: true);
    }

    /// <summary>Each target has a store, and the shop's comes after the demo's three.</summary>
    private static async Task ChooseTheShopAsync(Tab tab)
    {
        await Expect(tab["#store option"]).ToHaveCountAsync(4);
        await tab["#store"].SelectOptionAsync(new SelectOptionValue { Index = 3 });
    }

    private static async Task LookAtTheOutageAsync(Tab tab)
    {
        await tab["#search"].FillAsync("Target down");
        await tab["#steps .step:has(.tag.move)"].First.ClickAsync();

        // On a slow machine a probe may time out before it gets its 503.
        await Expect(tab["#title .named"]).ToHaveTextAsync(new Regex("""^Failed\((Error\(503, "HTTP 503"\)|.*timed? ?out.*)\)Target$""", RegexOptions.IgnoreCase));
        await tab["#search"].FillAsync("");

        await tab["#state-tab"].ClickAsync();
        await Expect(tab[".change:has-text('Watched › 0 › Health')"].Locator("del, ins")).ToHaveTextAsync(["Degraded", "Down"]);
        await Expect(tab[".change:has-text('Watched › 0 › Failures')"].Locator("del, ins")).ToHaveTextAsync(["2", "3"]);

        await tab["#cause-tab"].ClickAsync();
        await Expect(tab["#chain .link .name"]).ToContainTextAsync(["Watch", "Every", "Due", "Probing", "Failed"]);

        await tab["#effects-tab"].ClickAsync();
        await tab["#span"].SelectOptionAsync("All");

        // The alert comes a few seconds after the outage, so it may have a lifeline by now.
        await Expect(tab["#lifelines .flow:has-text('Deadline')"].First).ToBeVisibleAsync();
        await Expect(tab["#lifelines .flow:has-text('Target'):not(:has-text('Alerting')):not(:has-text('Deadline')) .name"]).ToHaveTextAsync(["Every", "Probing"]);
        await tab["#waterfall .flow.related:has-text('try 2')"].First.ClickAsync();
        await Expect(tab["#work"]).ToContainTextAsync("Caused by Retry");

        await tab["#machines-tab"].ClickAsync();
        await Expect(tab["#instances [aria-pressed=true]"]).ToHaveTextAsync("HealthTargetDown");
        await Expect(tab[".phase.current text"]).ToHaveTextAsync("Down");
        await Expect(tab[".edge.taken text"]).ToHaveTextAsync("Failed [third in a row]");
        await tab["#scrubber"].PressAsync("ArrowLeft");
        await tab["#instances .chip:has-text('Target')"].ClickAsync();
        await Expect(tab[".phase.current text"]).ToHaveTextAsync("Degraded");
        await Expect(tab[".edge.taken text"]).ToHaveTextAsync("Failed");
    }
}
