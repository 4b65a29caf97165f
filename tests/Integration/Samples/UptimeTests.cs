using System.Net;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json.Nodes;
using System.Threading.Channels;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Ferp.Tests.Integration.Samples;

[Trait("Category", "Long")]
public class UptimeTests
{
    [Fact]
    public async Task With_no_targets_it_watches_its_own_three_and_stops_cleanly_when_told()
    {
        using var uptime = Start(["--run-for", "10"]);

        Assert.Equal(0, await uptime.ExitAsync());
        await Task.WhenAll(uptime.LineAsync("healthy is up"), uptime.LineAsync("flaky is degraded"), uptime.LineAsync("dead is down"));
        Assert.DoesNotContain(uptime.Lines, line => line.StartsWith("fail", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Targets_come_from_arguments_configuration_and_the_API_and_a_dead_one_is_alerted_and_traced()
    {
        var started = DateTimeOffset.UtcNow;
        var (alerts, traces) = (Channel.CreateUnbounded<JsonNode>(), Channel.CreateUnbounded<string>());
        var builder = WebApplication.CreateSlimBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        await using var world = builder.Build();
        world.MapGet("/ok", () => "ok");
        world.MapPost("/hook", (JsonNode alert) => alerts.Writer.TryWrite(alert));
        world.MapPost("/v1/traces", async (HttpRequest request) => { traces.Writer.TryWrite(await new StreamReader(request.Body).ReadToEndAsync()); });
        await world.StartAsync();
        var site = world.Urls.Single();
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));

        using var uptime = Start(
            [$"{site}/ok", "--webhook", $"{site}/hook", "--Targets:shop:Url", $"{site}/ok", $"{site}/ok?again"],
            ("OTEL_EXPORTER_OTLP_ENDPOINT", site), ("OTEL_EXPORTER_OTLP_PROTOCOL", "http/protobuf"), ("OTEL_BSP_SCHEDULE_DELAY", "100"));
        using var http = new HttpClient { BaseAddress = await uptime.AddressAsync() };
        await Task.WhenAll(uptime.LineAsync(@"127\.0\.0\.1 is up"), uptime.LineAsync(@"127\.0\.0\.1-2 is up"), uptime.LineAsync("shop is up"));

        Assert.Equal(HttpStatusCode.Created, (await http.PutAsJsonAsync("targets/gone", new { url = $"{site}/gone", everySeconds = 9 })).StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await http.PutAsJsonAsync("targets/gone", new { url = $"{site}/gone", everySeconds = 0.1 })).StatusCode);
        var alert = await alerts.Reader.ReadAllAsync(patience.Token).FirstAsync(alert => (string?)alert["health"] == "down");
        Assert.InRange((DateTimeOffset)alert["at"]!, started, DateTimeOffset.UtcNow);
        alert.AsObject().Remove("at");
        Assert.Equal("""{"target":"gone","health":"down","problem":"HTTP 404"}""", alert.ToJsonString());
        Assert.True(await traces.Reader.ReadAllAsync(patience.Token).AnyAsync(batch => batch.Contains("Probe", StringComparison.Ordinal) && batch.Contains("service.name\u0012\b\n\u0006uptime", StringComparison.Ordinal)));

        Assert.Equal(HttpStatusCode.NoContent, (await http.DeleteAsync("targets/gone")).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, (await http.DeleteAsync("targets/gone")).StatusCode);
        var targets = await http.GetFromJsonAsync<JsonArray>("targets");
        Assert.Equal(["127.0.0.1", "127.0.0.1-2", "shop"], targets!.Select(target => (string?)target!["name"]));
        Assert.Equal("Healthy", await http.GetStringAsync("health"));
    }

    [Fact]
    public async Task Of_two_PUTs_at_once_one_creates_and_of_two_DELETEs_one_finds_it()
    {
        using var uptime = Start([]);
        using var http = new HttpClient { BaseAddress = await uptime.AddressAsync() };

        for (var round = 0; round < 50; round++)
        {
            Assert.Equal([HttpStatusCode.OK, HttpStatusCode.Created], (await Task.WhenAll(PutAsync(http, "shop"), PutAsync(http, "shop"))).Order());
            Assert.Equal([HttpStatusCode.NoContent, HttpStatusCode.NotFound], (await Task.WhenAll(DeleteAsync(http, "shop"), DeleteAsync(http, "shop"))).Order());
        }
    }

    [Fact]
    public async Task A_PUT_and_a_DELETE_at_once_answer_as_if_one_came_first()
    {
        using var uptime = Start([]);
        using var http = new HttpClient { BaseAddress = await uptime.AddressAsync() };
        var existed = false;

        for (var round = 0; round < 200; round++)
        {
            var (put, delete) = (PutAsync(http, "shop"), DeleteAsync(http, "shop"));
            var outcome = (await put, await delete, Exists: (await NamesAsync(http)).Contains("shop"));

            var putFirst = (existed ? HttpStatusCode.OK : HttpStatusCode.Created, HttpStatusCode.NoContent, false);
            var deleteFirst = (HttpStatusCode.Created, existed ? HttpStatusCode.NoContent : HttpStatusCode.NotFound, true);
            Assert.Equal(outcome.Exists ? deleteFirst : putFirst, outcome);
            existed = outcome.Exists;
        }
    }

    [Fact]
    public async Task Targets_are_listed_alphabetically_and_a_name_too_long_for_a_key_is_not_found()
    {
        using var uptime = Start([], ("LC_ALL", "en_US.UTF-8"));
        using var http = new HttpClient { BaseAddress = await uptime.AddressAsync() };
        await uptime.LineAsync("dead is");

        await Task.WhenAll(PutAsync(http, "Zoo"), PutAsync(http, "apple"), PutAsync(http, "Egg"));

        Assert.Equal(["apple", "dead", "Egg", "flaky", "healthy", "Zoo"], await NamesAsync(http));
        Assert.Equal(HttpStatusCode.NotFound, await DeleteAsync(http, new string('a', 600)));
    }

    [Fact]
    public async Task A_bad_body_gets_a_400_that_names_the_field_and_a_good_one_is_read_in_any_marked_encoding()
    {
        using var uptime = Start([]);
        using var http = new HttpClient { BaseAddress = await uptime.AddressAsync() };
        var url = $"\"{http.BaseAddress}demo/healthy\"";
        var good = $$"""{"url": {{url}}, "everySeconds": 5}""";
        (string Name, string Body, string Field)[] mistakes =
        [
            ("a", """{"everySeconds": 5}""", "url"),
            ("a", """{"url": 5, "everySeconds": 5}""", "url"),
            ("a", """{"url": "file:///etc", "everySeconds": 5}""", "url"),
            ("a", $$"""{"url": {{url}}}""", "everySeconds"),
            ("a", $$"""{"url": {{url}}, "everySeconds": 0}""", "everySeconds"),
            ("a", $$"""{"url": {{url}}, "everySeconds": 1e999}""", "everySeconds"),
            ("a", $$"""{"url": {{url}}, "everySeconds": "soon"}""", "everySeconds"),
            ("a%0Ab", good, "name"),
            ("a", "", "body"),
            ("a", "null", "body"),
            ("a", """{"url": "\ud800"}""", "body"),
            ("a", good + new string(' ', 20_000), "body"),
        ];

        foreach (var (name, body, field) in mistakes)
        {
            var response = await http.PutAsync($"targets/{name}", new StringContent(body));
            var problem = await response.Content.ReadFromJsonAsync<JsonNode>();
            Assert.Equal((HttpStatusCode.BadRequest, field), (response.StatusCode, problem!["errors"]!.AsObject().Single().Key));
        }

        (string Body, string Says)[] reasons =
        [
            ("{\n \"url\" 5}", "it is not JSON at line 2, byte 8"),
            ("[1]", "but it is [1]"),
            ($$"""{"url": {{url}}, "everySecond": 5}""", "It is missing: the body has url, everySecond."),
            ($$"""{"URL": {{url}}, "everySeconds": true}""", "It is true."),
        ];
        foreach (var (body, says) in reasons)
        {
            Assert.Contains(says, await (await http.PutAsync("targets/a", new StringContent(body))).Content.ReadAsStringAsync());
        }

        var undecodable = await http.PutAsync("targets/a", new StringContent(good.Replace("healthy", "santé"), Encoding.Latin1));
        Assert.Contains("must be in UTF-8", await undecodable.Content.ReadAsStringAsync());

        foreach (var encoding in new[] { Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode })
        {
            var response = await http.PutAsync($"targets/{encoding.CodePage}", new ByteArrayContent([.. encoding.Preamble, .. encoding.GetBytes($"{good}\r\n")]));
            Assert.Equal(HttpStatusCode.Created, response.StatusCode);
        }
    }

    [Theory]
    [InlineData("shop", "Cannot watch 'shop': url must be")]
    [InlineData("--Targets:shop:EverySecond=5", "Cannot watch Targets:shop: 'EverySecond' is not a setting")]
    [InlineData("--run-for", "--run-for must be a number of seconds")]
    [InlineData("--data", "--data must name a file")]
    [InlineData("--webhook=nowhere", "--webhook must be")]
    public async Task A_bad_argument_is_named(string argument, string message)
    {
        using var uptime = Start([argument]);

        Assert.Equal(2, await uptime.ExitAsync());
        Assert.StartsWith(message, Assert.Single(uptime.Lines));
    }

    private static async Task<HttpStatusCode> PutAsync(HttpClient http, string name) =>
        (await http.PutAsJsonAsync($"targets/{name}", new { url = $"{http.BaseAddress}demo/healthy", everySeconds = 60 })).StatusCode;

    private static async Task<HttpStatusCode> DeleteAsync(HttpClient http, string name) => (await http.DeleteAsync($"targets/{name}")).StatusCode;

    private static async Task<List<string>> NamesAsync(HttpClient http) =>
        [.. (await http.GetFromJsonAsync<JsonArray>("targets"))!.Select(target => (string)target!["name"]!)];

    private static SampleProcess Start(string[] arguments, params (string, string)[] environment) =>
        new("Uptime", ["--urls", "http://127.0.0.1:0", .. arguments], environment);
}
