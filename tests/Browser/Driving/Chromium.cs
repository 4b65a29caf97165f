namespace Ferp.Tests.Browser;

/// <summary>One browser for all the tests. A class gets it by <c>[Collection(nameof(Chromium))]</c> and a constructor parameter.</summary>
public sealed class Chromium : IAsyncLifetime
{
    public const string WhyMissing = "Chromium was not found. Put chromium or google-chrome on PATH, or set FERP_CHROMIUM to its full path.";

    /// <summary>Waits end as soon as the page is ready, so only a failing test, or a very busy machine, uses much of this.</summary>
    private const float PatienceMs = 60_000;

    private static readonly string[] Names = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];

    private IPlaywright? playwright;
    private IBrowser? browser;

    public static string? Executable { get; } = Environment.GetEnvironmentVariable("FERP_CHROMIUM") is { Length: > 0 } given
        ? given
        : (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .SelectMany(folder => Names.Select(name => Path.Combine(folder, name)))
            .FirstOrDefault(File.Exists);

    /// <summary>Opens an address in a tab that shares nothing with any other.</summary>
    public async Task<Tab> OpenAsync(Uri address, BrowserNewContextOptions? options = null)
    {
        Assert.True(browser is not null, WhyMissing);
        var context = await browser.NewContextAsync(options ?? new() { ViewportSize = new() { Width = 1360, Height = 800 } });
        context.SetDefaultTimeout(PatienceMs);
        var tab = new Tab(await context.NewPageAsync());
        await tab.Page.GotoAsync(address.AbsoluteUri);
        return tab;
    }

    public async Task InitializeAsync()
    {
        if (Executable is not null)
        {
            SetDefaultExpectTimeout(PatienceMs);
            playwright = await Playwright.CreateAsync();
            browser = await playwright.Chromium.LaunchAsync(new() { ExecutablePath = Executable, Args = ["--disable-gpu", "--disable-quic"] });
        }
    }

    public async Task DisposeAsync()
    {
        await (browser?.DisposeAsync() ?? ValueTask.CompletedTask);
        playwright?.Dispose();
    }
}

[CollectionDefinition(nameof(Chromium))]
public sealed class SharesChromium : ICollectionFixture<Chromium>;

/// <summary>A test that needs Chromium. Without it the test is skipped, or fails if <c>FERP_NO_SKIP</c> is 1.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute() =>
        Skip = Chromium.Executable is null && Environment.GetEnvironmentVariable("FERP_NO_SKIP") != "1" ? Chromium.WhyMissing : null;
}
