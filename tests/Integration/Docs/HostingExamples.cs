using System.Diagnostics;
using System.Net.Http.Json;
using Ferp.Telemetry;
using Ferp.Tests.Integration.Hosting;
using Ferp.Tests.Integration.Telemetry;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Trace;

namespace Ferp.Tests.Integration.Docs;

/// <summary>The code in docs/hosting.md and docs/telemetry.md.</summary>
[Collection(WholeProcess.Name)]
public sealed class HostingExamples
{
    private readonly App<Cart> app = new(new Cart(0));

    [Fact]
    public async Task An_endpoint_settles_an_action_whose_request_a_typed_client_answers()
    {
        await using var prices = TestHost.Web().Build();
        prices.MapGet("/prices/tea", () => 2.5m);
        await prices.StartAsync();
        var priceService = new Uri(prices.Urls.Single());
        var builder = TestHost.Web();
        builder.Services.ConfigureHttpClientDefaults(http => http.ConfigurePrimaryHttpMessageHandler(TestHost.Direct));

        builder.Services.AddFerp(new App<Cart>(new Cart(0))).AddRunner<PriceRunner>();
        builder.Services.AddHttpClient<PriceRunner>(http => http.BaseAddress = priceService);
        builder.Services.AddHealthChecks().AddFerp();

        await using var web = builder.Build();
        web.MapPost("/cart/{sku}", (string sku, Store<Cart> store) => store.SettleAsync(Cart.Add(sku)));
        web.MapHealthChecks("/health");

        await web.StartAsync();
        using var client = TestHost.ClientOf(web);
        Assert.Equal("""{"total":2.5}""", await (await client.PostAsync("/cart/tea", null)).Content.ReadAsStringAsync());
        Assert.Equal("Healthy", await client.GetStringAsync("/health"));
    }

    [Fact]
    public async Task A_test_replaces_a_runner_under_its_decorator()
    {
        await using var host = await TestHost.StartAsync(services =>
        {
            services.AddHttpClient();

            services.AddFerp(app).AddRunner<PriceRunner>().DecorateRunner<WithTax>();

            services.ConfigureFerp<Cart>().ReplaceRunner<GetPrice, decimal>((request, cancel) => new(4m));
        });

        Assert.Equal(new Cart(5), await host.Services.GetRequiredService<Store<Cart>>().SettleAsync(Cart.Add("tea")));
    }

    [Fact]
    public async Task Keyed_and_scoped_apps_live_side_by_side()
    {
        await using var host = await TestHost.StartAsync(services =>
        {
            services.AddFerp(app, key: "eu");
            services.AddFerp(app, key: "us").Configure(options => options.MaxQueueLength = 10_000);
            services.AddScopedFerp(app);
        });
        await using var circuit = host.Services.CreateAsyncScope();

        await host.Services.GetRequiredKeyedService<Store<Cart>>("eu").DispatchAsync(Cart.Priced(1));

        Assert.Equal([1m, 0m, 0m], new[] { "eu", "us", null }.Select(key => circuit.ServiceProvider.GetRequiredKeyedService<Store<Cart>>(key).State.Total));
    }

    [Fact]
    public async Task One_call_each_turns_on_spans_and_metrics()
    {
        using var spans = new SpanBook();
        var exported = new List<Metric>();
        await using var host = await TestHost.StartAsync(services =>
        {
            services.AddOpenTelemetry()
                .WithTracing(tracing => tracing.AddFerpInstrumentation())
                .WithMetrics(metrics => metrics.AddFerpInstrumentation());

            services.AddOpenTelemetry().WithMetrics(metrics => metrics.AddInMemoryExporter(exported)).WithTracing(tracing =>
            {
                tracing.AddFerpInstrumentation(options =>
                {
                    options.EnrichWithRequest = (span, request) => span.SetTag("shop.sku", (request as GetPrice)?.Sku);
                    options.EnrichWithState = (span, state) => span.SetTag("shop.total", (state as Cart)?.Total);
                });
                spans.Collect(tracing);
            });
            services.AddFerp(app).AddRunner<GetPrice, decimal>((_, _) => new(4m));
        });

        await host.Services.GetRequiredService<Store<Cart>>().SettleAsync(Cart.Add("tea"));
        host.Services.GetRequiredService<MeterProvider>().ForceFlush();

        Assert.Equal("action Add > request GetPrice > action Priced", spans.PathTo("action Priced"));
        Assert.Equal(("tea", 4m), (spans["request GetPrice"].GetTagItem("shop.sku"), spans["action Priced"].GetTagItem("shop.total")));
        Assert.Contains(exported, metric => metric.Name == "ferp.actions");
    }

    [Fact]
    public async Task A_store_with_no_host_opts_in()
    {
        var spans = new List<Activity>();

        using var tracing = Sdk.CreateTracerProviderBuilder().AddFerpInstrumentation().AddInMemoryExporter(spans).Build();
        await using var store = app.Start(new StoreOptions().UseTelemetry());

        Assert.Equal("action init", Assert.Single(spans).DisplayName);
    }

    private sealed record Cart(decimal Total)
    {
        public static Func<Cart, (Cart, Eff)> Add(string sku) =>
            cart => (cart, from price in new GetPrice(sku) select Effects.Act(Priced(price)));

        public static Func<Cart, (Cart, Eff)> Priced(decimal price) => cart => (new Cart(cart.Total + price), Effects.None);
    }

    sealed record GetPrice(string Sku) : Request<decimal>;

    sealed class PriceRunner(HttpClient http) : IEffectRunner<GetPrice, decimal>
    {
        public async ValueTask<decimal> RunAsync(GetPrice request, CancellationToken cancel) =>
            await http.GetFromJsonAsync<decimal>($"prices/{Uri.EscapeDataString(request.Sku)}", cancel);
    }

    sealed class WithTax(IEffectRunner<GetPrice, decimal> inner) : IEffectRunner<GetPrice, decimal>
    {
        public async ValueTask<decimal> RunAsync(GetPrice request, CancellationToken cancel) =>
            await inner.RunAsync(request, cancel) * 1.25m;
    }
}
