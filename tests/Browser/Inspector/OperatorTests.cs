using System.Net.Http.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace Ferp.Tests.Browser;

/// <summary>An operator's questions about the Orders sample, whose gateway refuses one card and is slow with another.</summary>
[Collection(nameof(Chromium))]
[Trait("Category", "Long")]
public sealed class OperatorTests(Chromium chromium) : InspectorTest(chromium)
{
    private const string Markup = "</div><u id=planted>&amp;";

    [BrowserFact]
    public async Task An_operator_finds_which_request_was_slowest_and_why_an_order_is_stuck()
    {
        TaskCompletionSource reached = new(), release = new(TaskCreationOptions.RunContinuationsAsynchronously);
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Services.AddRoutingCore();
        await using var gateway = builder.Build();
        gateway.MapPost("/charges", async (JsonNode charge) =>
        {
            await ((string?)charge["card"] == "tok-slow" && reached.TrySetResult() ? release.Task : Task.CompletedTask);
            return Results.StatusCode((string?)charge["card"] == "tok-refused" ? 503 : 202);
        });
        await gateway.StartAsync();
        using var sample = new SampleProcess(
            "Orders", ["--urls", "http://127.0.0.1:0", "--grace", "0", "--partners", gateway.Urls.Single(), "--secret", "0123456789abcdef"], ("ASPNETCORE_ENVIRONMENT", "Development"));
        var address = new Uri((await sample.LineAsync(@"The Ferp inspector is at (\S+)")).Groups[1].Value);
        using var http = new HttpClient { BaseAddress = address };

        // The slow charge begins before the others and ends after them, so it is the slowest on any machine.
        var slow = await PlaceAsync(http, "tok-slow");
        await reached.Task.WaitAsync(TimeSpan.FromMinutes(1));
        var (stuck, _) = (await PlaceAsync(http, "tok-refused"), await PlaceAsync(http, "tok-good"));
        var tab = await OpenAsync(address);

        await FindWhyItIsStuckAsync(tab, stuck);
        await FollowItAsync(tab, stuck);
        release.SetResult();
        await FindTheSlowestAsync(tab, slow);
        await BrowseAsync(tab, stuck);
        await tab.Page.CloseAsync();
    }

    private static async Task<string> PlaceAsync(HttpClient http, string card)
    {
        using var order = new HttpRequestMessage(HttpMethod.Post, "orders")
        {
            Content = JsonContent.Create(new { product = "kettle", quantity = 1, email = "ann@example.com", card, note = Markup }),
            Headers = { { "Idempotency-Key", card } },
        };
        return (await http.SendAsync(order)).EnsureSuccessStatusCode().Headers.Location!.OriginalString.Split('/')[^1];
    }

    private static async Task FindWhyItIsStuckAsync(Tab tab, string order)
    {
        await tab["#stuck-link"].ClickAsync();
        await tab[$"#stuck .card a:has-text('{order}')"].ClickAsync();

        await Expect(tab[".verdict"]).ToHaveTextAsync("Held up: the request Charge has failed, and is being tried again.");
        await Expect(tab["#keys .card .named"]).ToHaveTextAsync($"Charge(\"{order}\", [redacted], 4900)");
        await Expect(tab["#keys .card .error"]).ToContainTextAsync("503");
        await Expect(tab["#keys .deadline .name"]).ToHaveTextAsync(["reminder", "unpaid"]);
        await Expect(tab["#keys aside .code"]).ToContainTextAsync(Markup);
        Assert.DoesNotMatch("tok-refused|ann@example", await tab.Page.ContentAsync());
    }

    private async Task FollowItAsync(Tab tab, string order)
    {
        await tab["#keys .tabs a:text('Sequence')"].ClickAsync();
        await LookAsync(tab);
        await tab.Page.ReloadAsync();
        await LookAsync(tab);
        await LookAsync(await OpenAsync(new(await DownloadAsync(tab, "export"))));

        async Task LookAsync(Tab each)
        {
            await Expect(each[".lanes > span"]).ToHaveTextAsync(["Caller", $"order {order}", "stock kettle", "Runners"]);
            await Expect(each[".passage .name"]).ToHaveTextAsync(["Place", "Reserving", "Hold", "reply", "Reserved", "Held", "GraceOver", "Paying", "Charge"]);
            await Expect(each[".passage.request .tag"]).ToHaveCountAsync(1);
            await Expect(each["#planted"]).ToHaveCountAsync(0);
        }
    }

    private static async Task FindTheSlowestAsync(Tab tab, string order)
    {
        await tab["#requests-link"].ClickAsync();
        await tab["#by-duration"].ClickAsync();
        await tab["#requests .flow >> nth=0"].ClickAsync();

        // On a slow machine the sample's HTTP client has given up on the slow charge by now, and its second try has gone through.
        await Expect(tab["#request .tag"]).ToHaveTextAsync(new Regex("^(done|failed) after"));
        await tab["#request .key-link"].ClickAsync();
        await Expect(tab["#keys h2 bdi"]).ToHaveTextAsync(order);
        await Expect(tab[".verdict"]).ToContainTextAsync("It owes nothing. It waits for a message, or else for the deadline reminder in 3 days");
    }

    private static async Task BrowseAsync(Tab tab, string order)
    {
        await tab["#keys h2 a"].ClickAsync();
        await Expect(tab["#kinds a"]).ToHaveTextAsync(["stock1", "order3", "Paying3"]);
        await tab["#keys .tabs a:text('Machine')"].ClickAsync();
        await Expect(tab[".count[data-phase=Paying]"]).ToHaveTextAsync("3");

        await tab.Page.GoBackAsync();
        await Expect(tab[".key-row"]).ToHaveCountAsync(3);
        await tab["#search"].FillAsync("tag:Shipped");
        await Expect(tab["#keys .empty strong"]).ToHaveTextAsync("No key has that tag");
        await tab["#search"].FillAsync("tag:Paying");
        await Expect(tab[".key-row"]).ToHaveCountAsync(3);
        await tab["#search"].FillAsync(order[..5]);
        await Expect(tab[".key-row .key"]).ToHaveTextAsync([order]);
        await tab.Page.SetViewportSizeAsync(390, 800);
        await tab[".key-row"].ClickAsync();
        foreach (var pane in (string[])["Overview", "Sequence", "History"])
        {
            await tab[$"#keys .tabs a:text('{pane}')"].ClickAsync();
            await Expect(tab["#keys .tabs [aria-current=true]"]).ToHaveTextAsync(pane);
            Assert.Empty(await tab.MisfitsAsync());
        }

        await Expect(tab[".turn header .name"]).ToHaveTextAsync(["GraceOver", "Reserved", "Place"]);
        await Expect(tab[".turn .change >> nth=0"]).ToHaveTextAsync("StatusHeldPaying");
    }
}
