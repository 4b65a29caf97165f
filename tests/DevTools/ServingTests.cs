using System.Net.Sockets;

namespace Ferp.Tests.DevTools;

public class ServingTests
{
    [Fact]
    public async Task A_page_gets_only_what_is_new_unless_it_has_fallen_behind_or_knew_another_run()
    {
        await using var site = await Site.StartAsync(configure: options => options.MaxSteps = 3);
        static string Summary(JsonNode news) =>
            $"{news.All("stores")[0].Word("continues") ?? "whole"}: {string.Join(' ', news.All("stores")[0].Entries("step").Select(step => step["number"]))}";

        var first = await site.PollAsync();
        site.Store.Become("a");
        var second = await site.PollAsync(first);
        var third = await site.PollAsync(second);
        "bcde".Iter(letter => site.Store.Become($"{letter}"));
        var behind = await site.PollAsync(third);
        behind["session"] = "another";

        Assert.Equal(["whole: 1", "true: 2", "true: ", "whole: 4 5 6", "whole: 4 5 6"], new[] { first, second, third, behind, await site.PollAsync(behind) }.Select(Summary));
    }

    [Fact]
    public async Task A_tab_that_stops_reading_holds_up_neither_the_store_nor_another_tab()
    {
        await using var site = await Site.StartAsync();
        Enumerable.Range(0, 1500).Iter(i => site.Store.Become($"{i}".PadRight(4000, '.')));
        var before = await site.PollAsync();
        using var stalled = new TcpClient { ReceiveBufferSize = 1024 };
        await stalled.ConnectAsync(site.Address.Host, site.Address.Port);
        await stalled.GetStream().WriteAsync("GET /ferp/recording HTTP/1.1\r\nHost: localhost\r\n\r\n"u8.ToArray());
        var start = new byte[12];
        await stalled.GetStream().ReadExactlyAsync(start);

        await site.Store.DispatchAsync(_ => ("after", Effects.None), "After");

        Assert.Equal("HTTP/1.1 200"u8.ToArray(), start);
        Assert.Equal("After", Assert.Single((await site.PollAsync(before).WaitAsync(Recorded.Patience)).All("stores")[0].All("entries")).Word("name"));
    }

    [Fact]
    public async Task A_worker_serves_each_of_its_stores_on_loopback_until_it_stops()
    {
        var builder = Host.CreateEmptyApplicationBuilder(new() { EnvironmentName = Environments.Development });
        builder.Configuration["urls"] = "http://127.0.0.2:0";
        builder.Services.AddFerpInspector().AddFerpInspector();
        builder.Services.AddFerp(new App<int>(1));
        builder.Services.AddFerp(new App<string>("two"));
        using var host = builder.Build();
        using var http = new HttpClient();
        await host.StartAsync();
        var inspector = host.Services.GetRequiredService<Inspector>();
        inspector.Recorder.Read();

        var recording = Recorded.Parse(await http.GetStringAsync($"{inspector.Address}/recording"));
        await host.StopAsync();

        Assert.Equal("127.0.0.1", inspector.Address!.Host);
        Assert.Equal(["1", "'two'"], recording.All("stores").Select(store => store["state"].Show()));
        Assert.All(Recorded.Parse(inspector.Recorder.Text()).All("stores"), store => Assert.Equal("true", store.Word("stopped")));
    }

    [Theory]
    [InlineData("Development", "The Ferp inspector is at http://127.0.0.1:", 1)]
    [InlineData(null, "The Ferp inspector is off: it needs the Development environment", 0)]
    public async Task A_console_app_is_told_where_the_inspector_is_or_why_it_is_off(string? environment, string told, int stores)
    {
        var (options, log) = (new StoreOptions(), new StringWriter());

        await using var inspector = await Inspector.StartAsync(options, new(), environment, log);
        await using var store = new App<int>(0).Start(options);

        Assert.StartsWith(told, log.ToString());
        Assert.Equal(stores, Recorded.Parse(inspector.Recorder.Text()).All("stores").Count);
    }

    [Fact]
    public async Task A_port_that_is_taken_and_a_policy_with_no_web_host_are_named()
    {
        static Task<Inspector> Start(InspectorOptions options) => Inspector.StartAsync(new(), options, "Development", TextWriter.Null);
        await using var first = await Start(new());

        Assert.Contains($"{first.Address!.Port}", (await Assert.ThrowsAsync<IOException>(() => Start(new() { Port = first.Address.Port }))).Message);
        Assert.Contains("needs an ASP.NET Core host", (await Assert.ThrowsAsync<InvalidOperationException>(() => Start(new() { Policy = "any" }))).Message);
    }
}
