using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Ferp.Tests.Integration.Samples;

namespace Ferp.Tests.Durability;

public sealed class UptimeTests : IDisposable
{
    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task The_sample_keeps_its_targets_through_a_kill_and_its_file_to_itself()
    {
        string url;
        using (var first = Start())
        {
            using var http = new HttpClient { BaseAddress = await first.AddressAsync() };
            await first.LineAsync("dead is");
            url = $"{http.BaseAddress}demo/healthy";
            (await http.PutAsJsonAsync("targets/shop", new { url, everySeconds = 3600 })).EnsureSuccessStatusCode();
            (await http.DeleteAsync("targets/flaky")).EnsureSuccessStatusCode();
            await first.LineAsync("shop is up");

            using var rival = Start();
            Assert.Equal(2, await rival.ExitAsync());
            await rival.LineAsync("is in use by another store.* --data FILE");
        }

        using var second = Start();
        using var again = new HttpClient { BaseAddress = await second.AddressAsync() };
        var targets = (await again.GetFromJsonAsync<JsonArray>("targets"))!;

        Assert.Equal(["dead", "healthy", "shop"], targets.Select(target => (string?)target!["name"]));
        Assert.Equal((url, 3600, "up"), ((string?)targets[2]!["url"], (int)targets[2]!["everySeconds"]!, (string?)targets[2]!["health"]));
    }

    private SampleProcess Start() => new("Uptime", ["--urls", "http://127.0.0.1:0", "--data", folder["targets.db"]]);
}
