using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using System.Threading.Channels;
using Ferp.Tests.Integration.Samples;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Logging;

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

    [Fact]
    public async Task The_released_file_is_imported_whole_and_only_once_with_the_alerts_that_it_owes()
    {
        var alerts = Channel.CreateUnbounded<JsonNode>();
        var builder = WebApplication.CreateSlimBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        await using var world = builder.Build();
        world.MapGet("/ok", () => "ok");
        world.MapPost("/hook", (JsonNode alert) => alerts.Writer.TryWrite(alert));
        await world.StartAsync();
        var site = world.Urls.Single();
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        WriteReleasedFile(
            $$$"""
            "owed":{"Name":"owed","Url":"{{{site}}}/gone","Every":"01:00:00","Health":"Down","Probing":false,"Failures":6,"Problem":"HTTP 503","Alerted":"Down",
                "Outbox":{"Target":"owed","Health":"Down","Problem":"HTTP 503","At":"2026-01-02T03:04:05.1971233+00:00"}},
            "probing":{"Name":"probing","Url":"{{{site}}}/ok","Every":"00:30:00","Health":"Unknown","Probing":true,"Failures":0,"Problem":null,"Alerted":"Up","Outbox":null},
            "settling":{"Name":"settling","Url":"{{{site}}}/gone","Every":"01:00:00","Health":"Degraded","Probing":false,"Failures":1,"Problem":"HTTP 500","Alerted":"Up","Outbox":null}
            """);
        string[] kept =
        [
            $$"""{"name":"owed","url":"{{site}}/gone","everySeconds":3600,"health":"down","failures":6,"problem":"HTTP 503"}""",
            $$"""{"name":"probing","url":"{{site}}/ok","everySeconds":1800,"health":"up","failures":0,"problem":null}""",
            $$"""{"name":"settling","url":"{{site}}/gone","everySeconds":3600,"health":"degraded","failures":1,"problem":"HTTP 500"}""",
        ];

        using (var first = Start("--webhook", $"{site}/hook"))
        {
            using var http = new HttpClient { BaseAddress = await first.AddressAsync() };
            var told = await alerts.Reader.ReadAllAsync(patience.Token).DistinctBy(alert => (string?)alert["target"]).Take(2).ToDictionaryAsync(alert => (string)alert["target"]!);
            await first.LineAsync("probing is up");

            Assert.Equal("""{"target":"owed","health":"down","problem":"HTTP 503","at":"2026-01-02T03:04:05.1971233+00:00"}""", told["owed"].ToJsonString().Replace(@"\u002B", "+"));
            Assert.Equal(("degraded", "HTTP 500"), ((string?)told["settling"]["health"], (string?)told["settling"]["problem"]));
            Assert.Equal($"[{string.Join(',', kept)}]", await http.GetStringAsync("targets"));
            (await http.DeleteAsync("targets/owed")).EnsureSuccessStatusCode();
        }

        using var second = Start();
        using var again = new HttpClient { BaseAddress = await second.AddressAsync() };
        Assert.Equal($"[{string.Join(',', kept[1..])}]", await again.GetStringAsync("targets"));
    }

    [Fact]
    public async Task One_of_many_PUTs_gets_the_last_of_10_000_places_and_a_DELETE_frees_one()
    {
        WriteReleasedFile(string.Join(',', Enumerable.Range(1, 9_999).Select(n =>
            $$"""
            "t{{n}}":{"Name":"t{{n}}","Url":"http://127.0.0.1/","Every":"1.00:00:00","Health":"Up","Probing":false,"Failures":0,"Problem":null,"Alerted":"Up","Outbox":null}
            """)));
        using var uptime = Start();
        using var http = new HttpClient { BaseAddress = await uptime.AddressAsync() };

        var rivals = await Task.WhenAll(Enumerable.Range(0, 8).Select(n => PutAsync($"new{n}")));

        Assert.Equal([HttpStatusCode.Created, .. Enumerable.Repeat(HttpStatusCode.Conflict, 7)], rivals.Order());
        Assert.Equal(HttpStatusCode.OK, await PutAsync("t1"));
        (await http.DeleteAsync("targets/t2")).EnsureSuccessStatusCode();
        Assert.Equal((HttpStatusCode.Created, HttpStatusCode.Conflict), (await PutAsync("late"), await PutAsync("t2")));
        Assert.Equal(10_000, (await http.GetFromJsonAsync<JsonArray>("targets"))!.Count);

        async Task<HttpStatusCode> PutAsync(string name) =>
            (await http.PutAsJsonAsync($"targets/{name}", new { url = $"{http.BaseAddress}demo/healthy", everySeconds = 3600 })).StatusCode;
    }

    /// <summary>A file that version 0.1 wrote, holding targets in the JSON of its Uptime.</summary>
    private void WriteReleasedFile(string targets)
    {
        File.Copy(Path.Combine(AppContext.BaseDirectory, "Fixtures", "format-1.db"), folder["targets.db"]);
        folder.Sql("targets.db", $$$"""UPDATE state SET checksum = NULL, json = '{"Targets":{ {{{targets}}} }}'""");
    }

    private SampleProcess Start(params string[] arguments) => new("Uptime", ["--urls", "http://127.0.0.1:0", "--data", folder["targets.db"], .. arguments]);
}
