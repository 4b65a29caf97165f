using System.Collections.Concurrent;
using System.Text;
using System.Text.RegularExpressions;
using Ferp.Tests.BlazorClient;
using Ferp.Tests.BlazorServer;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Ferp.Tests.Browser;

/// <summary>The same components, prerendered and then interactive, on the server and in WebAssembly.</summary>
[Collection(nameof(Chromium))]
public sealed partial class RenderModeTests : IAsyncLifetime
{
    private const string Menus = "plain,injected-and-declared,carried,single";

    /// <summary>Notes each value of the carried menu that the page ever holds.</summary>
    private const string NoteDishes = """
        window.dishes = new Set();
        new MutationObserver(() => document.querySelectorAll('#carried').forEach(menu => dishes.add(menu.dataset.dishes)))
            .observe(document, { subtree: true, childList: true, attributes: true });
        """;

    private static readonly string[] Checked =
    [
        "dispatch: (2, 2)", "long queue: 10100", "requests: 142", "timers: 103", "channel: 7", "children: soft, 0 left", "reply: 42", "deadline: 1",
        "outbox: 5", "machine: On", "selection: 0 1 2", "contexts: caller, nobody", "fault: Action Share", "stop: cleaned up, state 0, accepts False",
    ];

    private readonly Chromium chromium;
    private readonly ConcurrentQueue<string> warnings = [];
    private readonly WebApplication site;

    public RenderModeTests(Chromium chromium)
    {
        this.chromium = chromium;
        var builder = WebApplication.CreateBuilder(new WebApplicationOptions { ApplicationName = typeof(Site).Assembly.GetName().Name, EnvironmentName = "Production" });
        builder.Logging.ClearProviders();
        builder.Services.ConfigureAll<StoreOptions>(options => (options.OnWarning, options.OnFault) = (warnings.Enqueue, fault => warnings.Enqueue(fault.ToString())));
        site = Site.Build(builder);
    }

    private string ServerTally => site.Services.GetRequiredService<Tally>().ToString();

    public Task InitializeAsync() => site.StartAsync();

    public async Task DisposeAsync() => await site.DisposeAsync();

    [BrowserFact]
    public async Task A_circuit_runs_each_first_effect_and_subscription_once_and_starts_from_the_carried_state()
    {
        await using var tab = await UseAsync("server");

        Assert.Equal(
            "carried: listen, carried: load, injected-and-declared: listen, injected-and-declared: load, plain: listen, plain: load, single: listen, single: load",
            ServerTally);
    }

    [BrowserFact]
    public async Task WebAssembly_runs_every_feature_starts_a_hosted_store_and_starts_from_the_carried_state()
    {
        await using var tab = await UseAsync("browser");

        Assert.Equal("carried: load, single: listen, single: load", ServerTally);
        await Expect(tab["#tally"]).ToHaveTextAsync(
            "carried: listen, injected-and-declared: listen, injected-and-declared: load, plain: listen, plain: load, single: listen, single: load");
        Assert.Contains(tab.Requests, url => url.EndsWith(".wasm", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_static_page_waits_for_the_first_effect_and_starts_no_subscription()
    {
        var html = await GetAsync("static/plain,injected-and-declared,carried");

        Assert.All(["plain", "injected-and-declared", "carried"], menu => Assert.Contains($"id=\"{menu}\" data-dishes=\"server soup\"", html));
        Assert.Equal("carried: load, injected-and-declared: load, plain: load, single: listen, single: load", ServerTally);
        Assert.Equal("", Carried(html));
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("server", "Server")]
    [InlineData("browser", "WebAssembly")]
    [InlineData("auto", "Server WebAssembly")]
    public async Task A_state_is_carried_only_to_where_its_view_will_run(string mode, string destinations)
    {
        Assert.Equal(destinations, Carried(await GetAsync($"{mode}/carried")));
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("slow", "still running after 00:00:00.0010000")]
    [InlineData("large", "MaxCircuitBytes is 10")]
    [InlineData("lossy", "changes when it is read back")]
    [InlineData("injected", "Add Prerender()")]
    public async Task A_page_that_will_run_its_first_effect_twice_is_sent_with_a_warning(string menu, string reason)
    {
        var html = await GetAsync($"server/{menu}");

        Assert.Contains($"id=\"{menu}\"", html);
        Assert.Contains(reason, Assert.Single(warnings));
        Assert.Equal("", Carried(html));
    }

    /// <summary>The places that a page carries a store's state to. Blazor keeps state of its own in the same comments.</summary>
    private string Carried(string html) => string.Join(' ', StateComment().Matches(html)
        .Where(comment => Opened(comment.Groups[1].Value, Convert.FromBase64String(comment.Groups[2].Value)).Contains("\"Ferp:", StringComparison.Ordinal))
        .Select(comment => comment.Groups[1].Value));

    private string Opened(string place, byte[] state) => Encoding.UTF8.GetString(
        place == "Server" ? site.Services.GetDataProtector("Microsoft.AspNetCore.Components.Server.State").Unprotect(state) : state);

    [GeneratedRegex(@"<!--Blazor-(\w+)-Component-State:(.*?)-->")]
    private static partial Regex StateComment();

    private async Task<string> GetAsync(string path)
    {
        using var http = new HttpClient();
        return await http.GetStringAsync(new Uri($"{site.Urls.Single()}/{path}"));
    }

    /// <summary>Opens the page, waits until it is interactive, and uses it.</summary>
    private async Task<Tab> UseAsync(string mode)
    {
        var tab = await chromium.OpenAsync(new("about:blank"));
        await tab.Page.AddInitScriptAsync(NoteDishes);
        var response = await tab.Page.GotoAsync($"{site.Urls.Single()}/{mode}/{Menus}");
        var html = await response!.TextAsync();
        Assert.Contains("id=\"plain\" data-dishes=\"\"", html);
        Assert.Contains("id=\"carried\" data-dishes=\"server soup\"", html);

        await Expect(tab["#check"]).ToBeEnabledAsync();
        await Expect(tab["[data-rung=yes]"]).ToHaveCountAsync(4);
        await Expect(tab[$"section:not(#carried)[data-dishes='{mode} soup']"]).ToHaveCountAsync(3);
        await tab["#carried button"].ClickAsync();
        await Expect(tab["#carried p"]).ToHaveTextAsync("<b>pie</b>, 11");
        Assert.Equal(["server soup"], await tab.Page.EvaluateAsync<string[]>("[...dishes]"));

        await tab["#check"].ClickAsync();
        await Expect(tab["#checks li"]).ToHaveCountAsync(Checked.Length);
        Assert.Equal(string.Join('\n', Checked), string.Join('\n', await tab["#checks li"].AllTextContentsAsync()));
        Assert.Empty(tab.Problems);
        Assert.Empty(warnings);
        return tab;
    }
}
