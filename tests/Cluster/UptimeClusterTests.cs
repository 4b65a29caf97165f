using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Ferp.Tests.Integration.Samples;

namespace Ferp.Tests.Cluster;

[Trait("Category", "Long")]
public sealed class UptimeClusterTests
{
    [Fact]
    public async Task On_one_silo_with_nothing_installed_a_target_is_watched_until_it_is_forgotten()
    {
        using var silo = Start();
        using var http = new HttpClient { BaseAddress = await silo.AddressAsync() };

        Assert.Equal(HttpStatusCode.NotFound, (await http.GetAsync("targets/gone")).StatusCode);
        Assert.Equal(HttpStatusCode.BadRequest, (await http.PutAsJsonAsync("targets/gone", new { url = "gone" })).StatusCode);
        (await http.PutAsJsonAsync("targets/gone", new { url = $"{http.BaseAddress}gone", everySeconds = 0.1 })).EnsureSuccessStatusCode();
        await silo.LineAsync("gone is down");

        Assert.Equal("down", (string?)(await http.GetFromJsonAsync<JsonNode>("targets/gone"))!["health"]);
        (await http.DeleteAsync("targets/gone")).EnsureSuccessStatusCode();
        Assert.Equal((HttpStatusCode.NotFound, "Healthy"), ((await http.GetAsync("targets/gone")).StatusCode, await http.GetStringAsync("health")));
    }

    [Fact]
    public async Task A_change_that_lasts_is_posted_to_the_webhook()
    {
        var own = $"http://127.0.0.1:{Ports.Next()}";
        using var silo = Start("--urls", own, "--webhook", $"{own}/refuses");
        using var http = new HttpClient { BaseAddress = await silo.AddressAsync() };

        (await http.PutAsJsonAsync("targets/gone", new { url = $"{own}/gone", everySeconds = 0.1 })).EnsureSuccessStatusCode();

        await silo.LineAsync("'Alerting'.* Target = gone, Health = Down.* 404");
    }

    [RedisFact]
    public async Task On_Redis_a_target_put_through_one_silo_is_read_through_the_other()
    {
        using var redis = new Redis();
        var address = await redis.AddressAsync();
        using var first = Start("--redis", address);
        using var http = new HttpClient { BaseAddress = await first.AddressAsync() };
        using var second = Start("--redis", address);
        var (url, elsewhere) = ($"{http.BaseAddress}health", new Uri(await second.AddressAsync(), "targets/self"));

        (await http.PutAsJsonAsync("targets/self", new { url, everySeconds = 5 })).EnsureSuccessStatusCode();

        Assert.Equal(url, (string?)(await http.GetFromJsonAsync<JsonNode>(elsewhere))!["url"]);
    }

    private static SampleProcess Start(params string[] arguments) =>
        new("UptimeCluster", ["--urls", "http://127.0.0.1:0", "--silo-port", $"{Ports.Next()}", .. arguments]);
}
