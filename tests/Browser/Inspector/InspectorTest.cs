using Ferp.DevTools;
using Ferp.Tests.DevTools;

namespace Ferp.Tests.Browser;

/// <summary>An inspector of this process's own, and a tab on it. Any error in the page fails the test.</summary>
public abstract class InspectorTest(Chromium chromium) : IAsyncLifetime
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("ferp-browser-");
    private readonly List<Tab> tabs = [];

    protected StoreOptions Options { get; private set; } = null!;

    protected Inspector Inspector { get; private set; } = null!;

    /// <summary>A test may restart the inspector on its port. This one is below those that the system gives out, so nobody takes it meanwhile.</summary>
    public async Task InitializeAsync()
    {
        for (var tries = 1; Inspector is null; tries++)
        {
            try
            {
                await ServeAsync(new() { Port = Random.Shared.Next(28_000, 32_000) });
            }
            catch (IOException) when (tries < 20)
            {
                // It is in use.
            }
        }
    }

    public async Task DisposeAsync()
    {
        foreach (var tab in tabs)
        {
            await tab.DisposeAsync();
        }

        await Inspector.DisposeAsync();
        folder.Delete(recursive: true);

        // A poll can meet a server that is stopping at any stage.
        Assert.All(tabs.SelectMany(tab => tab.Problems), problem => Assert.Matches("net::ERR_(CONNECTION|SOCKET_NOT_CONNECTED|EMPTY_RESPONSE|CONTENT_LENGTH_MISMATCH)", problem));
    }

    protected string PathOf(string file) => Path.Combine(folder.FullName, file);

    /// <summary>Stops the inspector and starts another, as a new run of the app would.</summary>
    protected async Task ServeAsync(InspectorOptions options)
    {
        await (Inspector?.DisposeAsync() ?? ValueTask.CompletedTask);
        Options = new() { OnFault = _ => { } };
        Inspector = await Inspector.StartAsync(Options, options, "Development", TextWriter.Null);
    }

    protected async Task<Tab> OpenAsync(Uri? address = null)
    {
        tabs.Add(await chromium.OpenAsync(address ?? Inspector.Address!));
        return tabs[^1];
    }

    protected async Task<(Store<Shop> Store, Tab Tab)> OpenShopAsync()
    {
        var store = Shop.Play(Options);
        var tab = await OpenAsync();
        await Expect(tab["#tally"]).ToHaveTextAsync("10 steps");
        return (store, tab);
    }

    protected async Task<string> DownloadAsync(Tab tab, string command)
    {
        var download = await tab.Page.RunAndWaitForDownloadAsync(() => tab[$"[data-do={command}]"].ClickAsync());
        await download.SaveAsAsync(PathOf(download.SuggestedFilename));
        return PathOf(download.SuggestedFilename);
    }

    /// <summary>Goes through every view of what <see cref="Shop.Play"/> did.</summary>
    protected static async Task LookAtTheShopAsync(Tab tab)
    {
        await Expect(tab["#steps .name"]).ToHaveTextAsync(["init", "Add", "Add", "Suggest", "Tick", "Pay", "Paid", "Tick", "Crash", "Ship", "Tick"]);
        await Expect(tab["#steps .step.failed .name"]).ToHaveTextAsync(["Suggest", "Crash"]);
        await tab["#steps .step:has-text('Paid')"].ClickAsync();
        await tab.PressAsync("1");
        await Expect(tab[".change"]).ToHaveTextAsync(["StatusPayingPacking", "ReceiptNoneSome(\"R-1001\")"]);
        await Expect(tab["#tree .line"]).ToContainTextAsync(["state", "Status", "Items", "\"tea\"", "\"scones\"", "Receipt", "Ticks1", "Card[redacted]"]);
        await tab.PressAsync("2");
        await Expect(tab["#chain .name"]).ToHaveTextAsync(["Pay", "Charge", "Retry", "Charge", "Retry", "Charge", "Paid"]);
        await tab["#chain .link:has-text('try 3') button"].ClickAsync();
        await Expect(tab["#work .code"]).ToContainTextAsync(["Amount: 12.5", "\"R-1001\""]);
        await Expect(tab["#waterfall .result"]).ToHaveTextAsync(
            ["cancelled", "Search is down.", "The bank refused [redacted].", "done", "The bank refused [redacted].", "done", "\"R-1001\""]);
        await Expect(tab["#waterfall .took"]).ToHaveTextAsync(["300 ms", "200 ms", "0", "400 ms", "0", "400 ms", "0"]);
        await Expect(tab["#lifelines .event"]).ToHaveCountAsync(2);
        await tab.PressAsync("4");
        await Expect(tab[".phase.current text"]).ToHaveTextAsync(["Checkout", "Packing"]);
        await Expect(tab[".edge.taken text"]).ToHaveTextAsync("Paid");
    }
}
