using System.Collections.Concurrent;
using Ferp.Persistence;
using Ferp.Telemetry;
using Ferp.Tests.Integration.Hosting;
using OpenTelemetry.Metrics;
using OpenTelemetry.Trace;

namespace Ferp.Tests.Integration.Telemetry;

/// <summary>Which key or child a span is about.</summary>
[Collection(WholeProcess.Name)]
public sealed class SubjectTests : IDisposable
{
    private static readonly Kind<Basket, string> Kind = new("basket");
    private static readonly Child<Basket, Shop> Inner = Child.Optional(Lens<Basket, Option<Shop>>.New(s => s.Shop, shop => s => s with { Shop = shop }));

    private readonly SpanBook spans = new();
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();
    private readonly Listening sampler = new();
    private readonly List<Metric> metrics = [];

    public void Dispose()
    {
        spans.Dispose();
        folder.Delete(recursive: true);
    }

    [Fact]
    public async Task A_span_names_its_key_and_its_child_to_the_sampler_and_no_metric_does()
    {
        await RunAsync();

        string[] expected = ["send basket: ann ", "action Note: ann Shop", "request GetPrice: ann ", "receive basket: bob ", "outbox basket: bob ", "request GetLabel: bob "];
        Assert.Superset(expected.ToHashSet(), sampler.Seen.ToHashSet());
        Assert.Superset(expected.ToHashSet(), spans.All.Select(span => Describe(span.DisplayName, span.TagObjects)).ToHashSet());
        Assert.Contains("ferp.action.name", MetricTags());
        Assert.DoesNotContain(MetricTags(), tag => tag is "ferp.store.key" or "ferp.child");
    }

    [Fact]
    public async Task A_setting_keeps_keys_and_children_out_of_every_span()
    {
        await RunAsync(("Ferp:Basket:KeysInTraces", "false"));

        Assert.All(sampler.Seen.Concat(spans.All.Select(span => Describe(span.DisplayName, span.TagObjects))), line => Assert.EndsWith(":  ", line));
    }

    [Fact]
    public async Task What_a_keys_job_sends_on_stays_in_the_trace_that_started_the_job()
    {
        await RunAsync();

        Assert.Matches("^send basket > action .* > request GetPrice > receive basket > outbox basket > request GetLabel$", spans.PathTo("request GetLabel"));
    }

    [Fact]
    public async Task A_deadlines_step_and_what_it_sends_on_are_one_trace()
    {
        var app = new App<Basket, string>(new(None), (message, s) => message == "start" ? (new(new Shop(Empty)), Effects.None) : (s, Effects.None))
        {
            Subscribe = s => [s.Shop.IsSome ? Subscriptions.Deadline<Basket>("due", DateTimeOffset.UnixEpoch, Expire) : null],
        };
        await using var host = await TestHost.StartAsync(services => services.AddFerpStores(Path.Combine(folder.FullName, "keys.db")).AddFerp(Kind, _ => app).AddRunner<Catalogue>()
            .Services.AddOpenTelemetry().WithTracing(tracing => spans.Collect(tracing.AddFerpInstrumentation())));

        await host.Services.GetRequiredService<IStores>().GetStore(Kind, "ann").SendAsync("start");

        Assert.Equal(["deadline basket > action Expire", "deadline basket > outbox basket > request GetLabel"], [spans.PathTo("action Expire"), spans.PathTo("request GetLabel")]);
        Assert.Equal(spans["action Expire"].TraceId, spans["request GetLabel"].TraceId);
    }

    private static (Basket, Eff) Expire(Basket s) => (new(None), Effects.Outbox(new GetLabel("tea")));

    private static string Describe(string name, IEnumerable<KeyValuePair<string, object?>>? tags) =>
        $"{name}: {tags?.FirstOrDefault(tag => tag.Key == "ferp.store.key").Value} {tags?.FirstOrDefault(tag => tag.Key == "ferp.child").Value}";

    private List<string> MetricTags()
    {
        List<string> names = [];
        foreach (var metric in metrics)
        {
            foreach (ref readonly var point in metric.GetMetricPoints())
            {
                foreach (var tag in point.Tags)
                {
                    names.Add(tag.Key);
                }
            }
        }

        return names;
    }

    private async Task RunAsync(params (string, string?)[] settings)
    {
        var app = new App<Basket, string>(new(new Shop(Empty)), (message, s) => message == "start" ? (s, Inner.Lift(Effects.Act(Shop.Note(1)))) : (s, Effects.Outbox(new GetLabel("tea"))))
        {
            Subscribe = s => [s.Shop.Exists(shop => !shop.Notes.IsEmpty) ? Subscriptions.Job("price", new GetPrice("tea").Map(_ => Kind.Tell("bob", "priced"))) : null],
        };
        await using var host = await TestHost.StartAsync(
            services => services.AddFerpStores(Path.Combine(folder.FullName, "keys.db")).AddFerp(Kind, _ => app).AddRunner<Catalogue>().Services.AddOpenTelemetry()
                .WithTracing(tracing => spans.Collect(tracing.AddFerpInstrumentation()).SetSampler(sampler))
                .WithMetrics(meters => meters.AddFerpInstrumentation().AddInMemoryExporter(metrics)),
            settings);

        await host.Services.GetRequiredService<IStores>().GetStore(Kind, "ann").SendAsync("start");
        _ = spans["request GetLabel"];
        await host.Host.StopAsync();
        host.Services.GetRequiredService<MeterProvider>().ForceFlush();
    }

    internal sealed record Basket(Option<Shop> Shop);

    private sealed class Listening : Sampler
    {
        public ConcurrentQueue<string> Seen { get; } = [];

        public override SamplingResult ShouldSample(in SamplingParameters samplingParameters)
        {
            Seen.Enqueue(Describe(samplingParameters.Name, samplingParameters.Tags));
            return new(isSampled: true);
        }
    }
}
