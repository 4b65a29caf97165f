namespace Ferp.Tests.Browser;

/// <summary>The Blazor sample, where each tab is a circuit with a store of its own.</summary>
[Collection(nameof(Chromium))]
public sealed class BlazorTests(Chromium chromium)
{
    [BrowserFact]
    public async Task Each_circuit_has_its_own_state_and_a_closed_one_has_its_subscriptions_cleaned_up()
    {
        // A browser that is shut says no goodbye, so its circuit ends only when the server stops waiting for it.
        using var sample = new SampleProcess(
            "Blazor",
            ["--urls", "http://127.0.0.1:0", "--Circuits:DisconnectedCircuitRetentionPeriod", "00:00:01"],
            ("ASPNETCORE_ENVIRONMENT", "Production"));
        var address = await sample.AddressAsync();
        await using var first = await chromium.OpenAsync(address);
        await Expect(first["#cooks"]).ToHaveTextAsync("1 cook in");
        await StartAsync(first, "<b>Rice</b>", minutes: "60", seconds: "0");
        await first.Page.GetByText("Pause").ClickAsync();
        await Expect(first[".timer.paused h2"]).ToHaveTextAsync("<b>Rice</b>");

        await using (var second = await chromium.OpenAsync(address))
        {
            await Expect(second["#cooks"]).ToHaveTextAsync("2 cooks in");
            await Expect(first["#cooks"]).ToHaveTextAsync("2 cooks in");
            await Expect(second["#empty"]).ToBeVisibleAsync();

            await StartAsync(second, "Toast", minutes: "0", seconds: "1");
            await StartAsync(second, "Stock", minutes: "90", seconds: "0");
            await Expect(second[".timer.done h2"]).ToHaveTextAsync(["Toast"]);
            await Expect(second[".timer h2"]).ToHaveTextAsync(["Toast", "Stock"]);
            await Expect(first[".timer h2"]).ToHaveTextAsync(["<b>Rice</b>"]);
            Assert.Empty(second.Problems);
        }

        // The count is of running subscriptions, and falls only in the cleanup of one.
        await Expect(first["#cooks"]).ToHaveTextAsync("1 cook in");

        await StartAsync(first, "Stew", minutes: "2000000000", seconds: "0");
        await Expect(first["#problem"]).ToHaveTextAsync("A timer runs for between one second and one day.");
        await first.Page.GetByText("Remove").ClickAsync();
        await Expect(first["#empty"]).ToBeVisibleAsync();

        Assert.Empty(first.Problems);
        Assert.Contains(first.Requests, url => url.StartsWith($"{address}_framework/blazor.web.", StringComparison.Ordinal));
        Assert.DoesNotContain(sample.Lines, line => line.StartsWith("fail:", StringComparison.Ordinal));
    }

    private static async Task StartAsync(Tab tab, string name, string minutes, string seconds)
    {
        await tab.Page.GetByLabel("Name").FillAsync(name);
        await tab.Page.GetByLabel("Minutes").FillAsync(minutes);
        await tab.Page.GetByLabel("Seconds").FillAsync(seconds);
        await tab["form button"].ClickAsync();
    }
}
