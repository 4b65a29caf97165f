using System.Diagnostics.Metrics;
using Ferp.Telemetry;
using Ferp.Tests.Integration.Hosting;
using OpenTelemetry.Metrics;

namespace Ferp.Tests.Integration.Telemetry;

[Collection(WholeProcess.Name)]
public sealed class MetricTests
{
    private readonly List<Metric> exported = [];
    private readonly FakeTimeProvider time = new();

    [Fact]
    public async Task Actions_and_effects_are_counted_and_timed_by_name_and_outcome()
    {
        await using var host = await StartAsync(Shop.App);

        await host.Store.SettleAsync(Effects.Batch(
            Effects.Act(Takes(2), "Slow"),
            Effects.Act(Takes(3), "Slow"),
            Effects.Act<Shop>(_ => throw new FormatException("secret"), "Bad"),
            new GetPrice("secret")));
        host.Store.Run(Effects.Defer(new TaskCompletionSource<Eff>().Task, name: "Hang").Cancellable("hang"));
        time.Advance(TimeSpan.FromSeconds(7));
        host.Store.Run(Effects.Cancel("hang"));

        Assert.Equal(["Slow Till: 2", "System.FormatException Bad Till: 1", "init Till: 1"], Read(host, "ferp.actions"));
        Assert.Equal(["Slow Till: 5", "System.FormatException Bad Till: 0", "init Till: 0"], Read(host, "ferp.action.duration"));
        Assert.Equal(["True defer Hang Till: 1", "request GetPrice Till: 1"], Read(host, "ferp.effects"));
        Assert.Equal(["True defer Hang Till: 7", "request GetPrice Till: 0"], Read(host, "ferp.effect.duration"));
        Assert.Equal(["System.FormatException action Till: 1"], Read(host, "ferp.faults"));
    }

    [Fact]
    public async Task The_queue_shows_its_depth_and_how_long_turns_waited()
    {
        await using var host = await StartAsync(Shop.App);
        string[] depth = [];

        await host.Store.RunAsync(Effects.Thunk(() =>
        {
            host.Store.Dispatch(Shop.Note(1));
            host.Store.Dispatch(Shop.Note(2));
            time.Advance(TimeSpan.FromSeconds(4));
            depth = Read(host, "ferp.queue.depth");
            return Effects.None;
        }));
        await host.Store.IdleAsync();

        Assert.Equal(["Till: 2"], depth);
        Assert.Equal(["Till: 0"], Read(host, "ferp.queue.depth"));
        Assert.Equal(["Till: 8"], Read(host, "ferp.queue.wait.duration"));
    }

    [Fact]
    public async Task Effects_in_flight_and_running_subscriptions_rise_and_fall()
    {
        await using var host = await StartAsync(Shop.App with
        {
            Subscribe = shop => shop.Notes.IsEmpty ? [Subscriptions.Every(TimeSpan.FromDays(1), Effects.None), Subscriptions.Every(TimeSpan.FromDays(2), Effects.None)] : [],
        });

        await host.Store.RunAsync(Effects.Delay(TimeSpan.FromSeconds(1), Effects.Act(Shop.Note("off"))));
        Assert.Equal(["Till: 1", "Till: 2"], [.. Read(host, "ferp.effect.active"), .. Read(host, "ferp.subscription.active")]);

        time.Advance(TimeSpan.FromSeconds(1));
        await host.Store.IdleAsync();
        Assert.Equal(["Till: 0", "Till: 0"], [.. Read(host, "ferp.effect.active"), .. Read(host, "ferp.subscription.active")]);
    }

    [Fact]
    public async Task Names_made_from_data_cannot_make_series_without_end()
    {
        await using var host = await StartAsync(Shop.App);

        for (var order = 0; order < 3000; order++)
        {
            host.Store.Dispatch(shop => (shop, Effects.None), $"Order {order}");
        }

        host.Store.Dispatch(shop => (shop, Effects.None), "Order 0");

        var series = Read(host, "ferp.actions");
        Assert.Equal(501, series.Length);
        Assert.Contains("_OTHER Till: 2501", series);
        Assert.Contains("Order 0 Till: 2", series);
    }

    [Fact]
    public async Task Each_host_has_meters_of_its_own_even_for_an_app_with_its_own_telemetry_options()
    {
        await using var one = await StartAsync(Shop.App);
        await using var other = await TestHost.StartAsync(services => services.AddFerp(Shop.App).Configure(options => options.UseTelemetry()));
        List<(string, object?)> heard = [];
        using var listener = new MeterListener { InstrumentPublished = (instrument, all) => all.EnableMeasurementEvents(instrument) };
        listener.SetMeasurementEventCallback<long>((instrument, _, tags, _) =>
        {
            if (instrument.Name is "ferp.actions" or "ferp.queue.depth" && System.Array.FindIndex([one, other], host => host.Services.GetService<IMeterFactory>() == instrument.Meter.Scope) is >= 0 and var host)
            {
                heard.Add(($"{instrument.Name} {host}", tags[0].Value));
            }
        });
        listener.Start();

        await one.Store.DispatchAsync(Shop.Note(1));
        await other.Store.DispatchAsync(Shop.Note(1));
        listener.RecordObservableInstruments();

        Assert.Equal([("ferp.actions 0", "Till"), ("ferp.actions 1", "Shop"), ("ferp.queue.depth 0", "Till"), ("ferp.queue.depth 1", "Shop")], heard);
    }

    [Fact]
    public async Task A_timeout_and_a_coded_error_are_counted_under_their_own_types()
    {
        await using var host = await StartAsync(Shop.App);

        host.Store.Run(Effects.Defer(new TaskCompletionSource<Eff>().Task, name: "Hang").Timeout(TimeSpan.FromSeconds(7)));
        host.Store.Run(Effects.Defer(Task.FromException<Eff>(LanguageExt.Common.Error.New(402, "declined").ToException()), name: "Pay"));
        time.Advance(TimeSpan.FromSeconds(7));
        await host.Store.IdleAsync();

        Assert.Equal(["402 defer Pay Till: 1", "timeout defer Hang Till: 1"], Read(host, "ferp.effects"));
        Assert.Equal(["402 effect Till: 1", "timeout effect Till: 1"], Read(host, "ferp.faults"));
    }

    private Func<Shop, (Shop, Eff)> Takes(int seconds) => shop =>
    {
        time.Advance(TimeSpan.FromSeconds(seconds));
        return (shop, Effects.None);
    };

    private Task<TestHost> StartAsync(App<Shop> app) => TestHost.StartAsync(
        services => services.AddSingleton<TimeProvider>(time).AddFerp(app).AddRunner<Catalogue>().Services
            .AddOpenTelemetry().WithMetrics(metrics => metrics.AddFerpInstrumentation().AddInMemoryExporter(exported)),
        ("Ferp:Name", "Till"));

    /// <summary>Each series of a metric as its tags' values, in the order of their keys, and its sum.</summary>
    private string[] Read(TestHost host, string name)
    {
        exported.Clear();
        host.Services.GetRequiredService<MeterProvider>().ForceFlush();
        var metric = Assert.Single(exported, metric => metric.Name == name);
        var series = new List<string>();
        foreach (ref readonly var point in metric.GetMetricPoints())
        {
            var tags = new List<object?>();
            foreach (var tag in point.Tags)
            {
                tags.Add(tag.Value);
            }

            series.Add($"{string.Join(' ', tags)}: {(metric.MetricType is MetricType.Histogram ? point.GetHistogramSum() : point.GetSumLong())}");
        }

        return [.. series.Where(line => line.Contains("Till:", StringComparison.Ordinal)).Order(StringComparer.Ordinal)];
    }

}
