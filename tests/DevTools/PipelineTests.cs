using System.Net;
using System.Security.Claims;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.HttpOverrides;
using Microsoft.AspNetCore.Routing;

namespace Ferp.Tests.DevTools;

/// <summary>The inspector among an app's middleware and routes. The client plays a reverse proxy on loopback.</summary>
public sealed class PipelineTests : IAsyncLifetime
{
    private const string Data = "/ferp/recording";
    private const string Outsider = "X-Forwarded-For: 192.0.2.1";
    private const string Shown = "200 private state";

    private static readonly ForwardedHeadersOptions Forwarded = new() { ForwardedHeaders = ForwardedHeaders.All };

    private static readonly Dictionary<string, Action<IApplicationBuilder>> Endings = new()
    {
        ["no routing"] = _ => { },
        ["a terminal"] = app => app.Run(context => context.Response.WriteAsync("own")),
        ["a fallback route"] = app => app.UseRouting().UseAuthorization().UseEndpoints(routes => routes.MapFallback(() => "own")),
        ["no authorization middleware"] = app => app.UseRouting().UseEndpoints(routes => routes.MapGet("/{**rest}", () => "own")),
        ["authorization, then a terminal"] = app => app.UseAuthorization().Run(context => context.Response.WriteAsync("own")),
    };

    private IHost host = null!;

    public static TheoryData<string, bool, string?> Apps
    {
        get
        {
            var apps = new TheoryData<string, bool, string?>();
            foreach (var (ending, startup) in Endings.Keys.SelectMany(ending => new[] { (ending, true), (ending, false) }))
            {
                apps.Add(ending, startup, "inside");
                apps.Add(ending, startup, null);
            }

            return apps;
        }
    }

    private Inspector Inspector => host.Services.GetRequiredService<Inspector>();

    [Theory]
    [MemberData(nameof(Apps))]
    public async Task However_the_pipeline_ends_it_sees_the_forwarded_address_and_the_path_base(string ending, bool startup, string? policy)
    {
        await StartAsync(app => Endings[ending](app.UseForwardedHeaders(Forwarded).UsePathBase("/shop")), policy, policy is null, startup);

        Assert.Equal([Shown, Shown, "200 page", "403", "403"], await GetAsync(Data, $"/shop{Data}", "/shop/ferp", $"{Data}|{Outsider}", $"/shop{Data}|{Outsider}"));
        Assert.Equal([ending == "no routing" ? "404" : "200 own"], await GetAsync("/ferp/other"));
    }

    [Theory]
    [InlineData("inside", true)]
    [InlineData("inside", false)]
    [InlineData(null, true)]
    [InlineData(null, false)]
    public async Task A_fallback_policy_guards_the_apps_routes_and_not_the_inspector(string? policy, bool startup)
    {
        await StartAsync(
            app => Endings["a fallback route"](app.UsePathBase("/shop")), policy, policy is null, startup,
            services => Cookies(services).AddAuthorizationBuilder().SetFallbackPolicy(new AuthorizationPolicyBuilder().RequireAuthenticatedUser().Build()));

        Assert.Equal([Shown, Shown, "302 http://localhost/Account/Login?ReturnUrl=%2Fown"], await GetAsync(Data, $"/shop{Data}", "/own|Host: localhost"));
    }

    [Fact]
    public async Task With_the_routing_that_a_web_app_adds_by_itself_it_wins_over_a_fallback_route()
    {
        await StartAsync(app => Routes(app).MapFallback(() => "own"), "inside", before: app => app.UseForwardedHeaders(Forwarded).UsePathBase("/shop"));

        Assert.Equal([Shown, Shown, "403", "200 own"], await GetAsync(Data, $"/shop{Data}", $"{Data}|{Outsider}", "/other"));
    }

    [Fact]
    public async Task A_challenge_redirects_to_the_forwarded_scheme_and_host_under_the_path_base()
    {
        await StartAsync(app => app.UseForwardedHeaders(Forwarded).UsePathBase("/shop").UseAuthentication().UseAuthorization(), "signed in", add: services => Cookies(services));

        Assert.Equal(
            ["302 https://shop.example/shop/Account/Login?ReturnUrl=%2Fshop%2Fferp"],
            await GetAsync("/shop/ferp|X-Forwarded-Proto: https|X-Forwarded-Host: shop.example"));
    }

    [Fact]
    public async Task The_policy_sees_the_user_that_the_apps_own_middleware_found_and_only_if_that_was_before_its_authorization()
    {
        static Func<HttpContext, RequestDelegate, Task> SignIn(string header) => (context, next) =>
        {
            context.User = context.Request.Headers.ContainsKey(header) ? new(new ClaimsIdentity("key")) : context.User;
            return next(context);
        };
        await StartAsync(app => app.Use(SignIn("Early")).UseAuthorization().Use(SignIn("Late")), "signed in");

        Assert.Equal([Shown, "403", "403"], await GetAsync($"{Data}|Early: 1", $"{Data}|Late: 1", Data));
    }

    [Fact]
    public async Task The_apps_host_filter_covers_it()
    {
        await StartAsync(app => app.UseHostFiltering(), "inside", add: services => services.AddHostFiltering(options => options.AllowedHosts = ["shop.example"]));

        Assert.Equal([Shown, "400"], await GetAsync($"{Data}|Host: shop.example", $"{Data}|Host: other.example"));
    }

    [Fact]
    public async Task With_no_policy_a_request_must_be_local_both_as_it_arrives_and_as_the_app_sees_it()
    {
        await StartAsync(
            app => app.UseForwardedHeaders(new()
            {
                ForwardedHeaders = ForwardedHeaders.All,
                ForwardedForHeaderName = "Client",
                OriginalForHeaderName = "Was-For",
                OriginalHostHeaderName = "Was-Host",
            }),
            development: true);

        Assert.Equal([Shown, "403", "403"], await GetAsync(Data, $"{Data}|Client: 192.0.2.1", $"{Data}|Host: other.example|X-Forwarded-Host: localhost"));
    }

    [Fact]
    public async Task An_output_cache_does_not_give_an_insiders_answer_to_an_outsider()
    {
        await StartAsync(
            app => app.UseForwardedHeaders(Forwarded).UseOutputCache(), "inside", add: services => services.AddOutputCache(options => options.AddBasePolicy(all => all.Cache())));

        Assert.Equal([Shown, "403"], await GetAsync(Data, $"{Data}|{Outsider}"));
    }

    [Theory]
    [InlineData("itself")]
    [InlineData("its group")]
    [InlineData("the options")]
    public async Task Mapped_with_authorization_it_records_in_production_and_is_served_only_there(string by)
    {
        await StartAsync(
            app =>
            {
                var group = Routes(app).MapGroup("/ops");
                var mapped = group.MapGroup("/debug").MapFerpInspector("/stores");
                (by switch { "itself" => mapped, "its group" => group, _ => null })?.RequireAuthorization("inside");
            },
            by == "the options" ? "inside" : null,
            add: services => Cookies(services),
            before: app => app.UseForwardedHeaders(Forwarded).UseRouting().UseAuthorization());

        Assert.Equal("/ops/debug/stores", Inspector.Address!.AbsolutePath);
        Assert.Equal(
            ["200 page", Shown, "302 http://localhost/Account/Login?ReturnUrl=%2Fops%2Fdebug%2Fstores%2Frecording", "404"],
            await GetAsync("/ops/debug/stores", "/ops/debug/stores/recording", $"/ops/debug/stores/recording|Host: localhost|{Outsider}", Data));
    }

    [Theory]
    [InlineData(true, Shown, "403")]
    [InlineData(false, "404", "404")]
    public async Task Mapped_with_no_authorization_it_is_for_this_machine_in_Development(bool development, string local, string proxied)
    {
        await StartAsync(app => Routes(app).MapFerpInspector(), development: development);

        Assert.Equal([local, proxied], await GetAsync(Data, $"{Data}|{Outsider}"));
        Assert.Equal(development, Inspector.Recorder.Text().Contains("private state", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Neither_an_anonymous_group_nor_a_guarded_twin_opens_a_mapping()
    {
        await StartAsync(app =>
        {
            Routes(app).MapGroup("/open").AllowAnonymous().MapFerpInspector().RequireAuthorization("signed in");
            Routes(app).MapFerpInspector();
        });

        Assert.Equal(["403", "404"], await GetAsync($"/open{Data}", Data));
    }

    [Fact]
    public async Task A_Startup_class_maps_it_too_late_to_turn_recording_on_and_is_told_the_mend()
    {
        static void Configure(IApplicationBuilder app) => app.UseRouting().UseAuthorization().UseEndpoints(routes => routes.MapFerpInspector().RequireAuthorization("inside"));

        Assert.EndsWith("Set InspectorOptions.Policy too.", (await Assert.ThrowsAsync<InvalidOperationException>(() => StartAsync(Configure, startup: true))).Message);
        host.Dispose();
        await StartAsync(Configure, "inside", startup: true);
        Assert.Equal([Shown], await GetAsync(Data));
    }

    [Fact]
    public void Mapping_it_without_adding_it_names_the_mend()
    {
        var web = WebApplication.CreateSlimBuilder().Build();
        host = web;

        Assert.Contains("AddFerpInspector()", Assert.Throws<InvalidOperationException>(() => web.MapFerpInspector()).Message);
    }

    public Task InitializeAsync() => Task.CompletedTask;

    public Task DisposeAsync() => ((IAsyncDisposable)host).DisposeAsync().AsTask();

    private static IEndpointRouteBuilder Routes(IApplicationBuilder app) => (WebApplication)app;

    private static IServiceCollection Cookies(IServiceCollection services) =>
        services.AddDataProtection().UseEphemeralDataProtectionProvider().Services.AddAuthentication().AddCookie().Services;

    private Task StartAsync(
        Action<IApplicationBuilder> configure, string? policy = null, bool development = false, bool startup = false,
        Action<IServiceCollection>? add = null, Action<IApplicationBuilder>? before = null)
    {
        var environment = development ? Environments.Development : Environments.Production;
        if (startup)
        {
            host = new HostBuilder().UseEnvironment(environment).ConfigureServices(Add)
                .ConfigureWebHost(web => web.UseKestrelCore().UseUrls("http://127.0.0.1:0").Configure(before + configure)).Build();
        }
        else
        {
            var builder = WebApplication.CreateEmptyBuilder(new() { EnvironmentName = environment });
            builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
            Add(builder.Services);
            var web = builder.Build();
            host = web;
            (before + configure)(web);
        }

        return host.StartAsync();

        void Add(IServiceCollection services)
        {
            services.AddRouting().AddFerpInspector(options => options.Policy = policy).AddFerp(new App<string>("private state"));
            services.AddAuthorizationBuilder()
                .AddPolicy("signed in", rule => rule.RequireAuthenticatedUser())
                .AddPolicy("inside", rule => rule.RequireAssertion(asked => IPAddress.IsLoopback(((HttpContext)asked.Resource!).Connection.RemoteIpAddress!)));
            add?.Invoke(services);
        }
    }

    /// <summary>Sends each request, such as <c>/ferp|Name: value</c>, and gives its status with what it showed or where it led.</summary>
    private async Task<List<string>> GetAsync(params string[] requests)
    {
        Inspector.Recorder.Read();
        var address = host.Services.GetRequiredService<IServer>().Features.Get<IServerAddressesFeature>()!.Addresses.Single();
        using var http = new HttpClient(new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = false });
        List<string> answers = [];
        foreach (var lines in requests.Select(request => request.Split('|')))
        {
            using var message = new HttpRequestMessage(HttpMethod.Get, address + lines[0]);
            lines.Skip(1).Select(line => line.Split(": ")).Iter(header => message.Headers.Add(header[0], header[1]));
            using var response = await http.SendAsync(message);
            var body = await response.Content.ReadAsStringAsync();
            var shown = body.Contains("private state", StringComparison.Ordinal) ? "private state"
                : body.Contains("<title>Ferp inspector</title>", StringComparison.Ordinal) ? "page"
                : body == "own" ? body : $"{response.Headers.Location}";
            answers.Add($"{(int)response.StatusCode} {shown}".TrimEnd());
        }

        return answers;
    }
}
