namespace Ferp.Tests.DevTools;

public class AccessTests
{
    private const string Data = "GET /ferp/recording";
    private const string Link = "Sec-Fetch-Site: cross-site|Sec-Fetch-Mode: navigate|Sec-Fetch-Dest: document";

    [Fact]
    public async Task Without_a_policy_it_answers_only_a_local_reader_of_its_own_origin()
    {
        await using var site = await Site.StartAsync();

        await ExpectAsync(
            site,
            (Data, 200, "private state"),
            ($"{Data}|Host: localhost:1|Sec-Fetch-Site: same-origin", 200, "private state"),
            ($"{Data}|Host: [::1]|Pretend-From: ::ffff:127.0.0.1", 200, "private state"),
            ($"{Data}|Origin: {site.Address.GetLeftPart(UriPartial.Authority)}", 200, "private state"),
            ($"GET /ferp/|{Link}", 200, "<!doctype html>"),
            ("GET /ferp/own|Pretend-From: 192.0.2.1", 200, "the app's own"),
            ($"{Data}|Pretend-From: 192.0.2.1", 403, "only to loopback"),
            ("GET /FERP/Recording|Pretend-From: 192.0.2.1", 404, ""),
            ($"{Data}|X-Forwarded-For: 192.0.2.1", 403, "through a proxy"),
            ($"{Data}|Host: other.example", 403, "only for a Host of localhost"),
            ($"{Data}|Host: localhost.other.example", 403, "only for a Host of localhost"),
            ($"{Data}|Origin: http://other.example", 403, "another origin"),
            ($"{Data}|Origin: null", 403, "another origin"),
            ($"{Data}|Sec-Fetch-Site: same-site", 403, "another origin"),
            ($"{Data}|{Link}", 403, "another origin"),
            ("GET /ferp|Sec-Fetch-Site: cross-site|Sec-Fetch-Mode: navigate|Sec-Fetch-Dest: iframe", 403, "another origin"),
            ("POST /ferp/recording", 405, "read-only"),
            ("OPTIONS /ferp", 405, "read-only"));
    }

    [Fact]
    public async Task Outside_Development_it_neither_serves_nor_records()
    {
        await using var site = await Site.StartAsync("Production");
        site.Store.Become("later");

        await ExpectAsync(site, ("GET /ferp", 404, ""), (Data, 404, ""));
        Assert.Null(site.Inspector.Address);
        Assert.Empty(Recorded.Parse(site.Inspector.Recorder.Text()).All("stores"));
    }

    [Theory]
    [InlineData("Production")]
    [InlineData("Development")]
    public async Task A_policy_decides_in_any_environment_and_for_any_address(string environment)
    {
        await using var site = await Site.StartAsync(environment, options => options.Policy = "operators");

        await ExpectAsync(
            site,
            ($"{Data}|Pretend-Role: operator|Pretend-From: 192.0.2.1|Host: ops.example", 200, "private state"),
            (Data, 401, ""),
            ("GET /ferp", 401, ""),
            ($"{Data}|Pretend-Role: guest", 403, ""),
            ($"{Data}|Pretend-Role: operator|Sec-Fetch-Site: cross-site", 403, "another origin"));
    }

    [Fact]
    public async Task A_policy_that_the_host_lacks_stops_it_from_starting()
    {
        var error = await Assert.ThrowsAsync<InvalidOperationException>(() => Site.StartAsync(configure: options => options.Policy = "typo"));

        Assert.StartsWith("InspectorOptions.Policy is 'typo', but the host has no such policy.", error.Message);
    }

    [Fact]
    public async Task The_page_is_served_under_a_strict_policy_at_the_path_given()
    {
        await using var site = await Site.StartAsync(configure: options => options.Path = "/debug/stores");

        using var page = await site.SendAsync("GET /debug/stores");

        var policy = Assert.Single(page.Headers.GetValues("Content-Security-Policy"));
        Assert.Matches("^default-src 'none'; script-src 'sha256-[^' ]+'; style-src 'sha256-[^' ]+';.*trusted-types 'none'; frame-ancestors 'none'$", policy);
        Assert.True(page.Headers.CacheControl!.NoStore);
        Assert.Equal(new Uri(site.Address, "/debug/stores"), site.Inspector.Address);
        await ExpectAsync(site, ("GET /ferp", 404, ""));
    }

    private static async Task ExpectAsync(Site site, params (string Request, int Status, string Says)[] cases)
    {
        foreach (var (request, status, says) in cases)
        {
            using var response = await site.SendAsync(request);
            var body = await response.Content.ReadAsStringAsync();
            Assert.Equal((request, status), (request, (int)response.StatusCode));
            Assert.Contains(says, body);
            Assert.Equal(says == "private state", body.Contains("private state", StringComparison.Ordinal));
            Assert.False(response.Headers.Contains("Access-Control-Allow-Origin"));
        }
    }
}
