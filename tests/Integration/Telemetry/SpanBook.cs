using System.Collections.Concurrent;
using System.Diagnostics;
using Ferp.Functional.DI;
using Ferp.Telemetry;
using Ferp.Tests.Integration.Hosting;
using OpenTelemetry;
using OpenTelemetry.Trace;

namespace Ferp.Tests.Integration.Telemetry;

/// <summary>Keeps the spans that the SDK exports.</summary>
internal sealed class SpanBook : BaseExporter<Activity>
{
    private readonly ConcurrentQueue<Activity> spans = new();

    /// <summary>The source of the test's own spans.</summary>
    public static ActivitySource Caller { get; } = new("Tests");

    public Activity[] All => [.. spans];

    /// <summary>The one span of a name, once it has ended.</summary>
    public Activity this[string name]
    {
        get
        {
            SpinWait.SpinUntil(() => spans.Any(span => span.DisplayName == name), TestHost.Patience);
            return Assert.Single(spans, span => span.DisplayName == name);
        }
    }

    public Task<TestHost> StartAsync(
        App<Shop> app, Action<FerpBuilder<Shop>>? ferp = null, Action<FerpTelemetryOptions>? telemetry = null, Sampler? sampler = null) =>
        TestHost.StartAsync(services =>
        {
            var builder = services.AddFerp(app).AddRunner<Catalogue>();
            ferp?.Invoke(builder);
            services.AddOpenTelemetry().WithTracing(tracing =>
                Collect(tracing.AddFerpInstrumentation(telemetry)).SetSampler(sampler ?? new ParentBasedSampler(new AlwaysOnSampler())));
        });

    public TracerProviderBuilder Collect(TracerProviderBuilder tracing) => tracing.AddSource(Caller.Name).AddProcessor(new SimpleActivityExportProcessor(this));

    /// <summary>The names from the root of a span's trace down to it.</summary>
    public string PathTo(Activity span)
    {
        if (span.ParentSpanId == default)
        {
            return span.DisplayName;
        }

        SpinWait.SpinUntil(() => spans.Any(IsParent), TestHost.Patience);
        return $"{PathTo(spans.Single(IsParent))} > {span.DisplayName}";

        bool IsParent(Activity other) => other.SpanId == span.ParentSpanId && other.TraceId == span.TraceId;
    }

    public string PathTo(string name) => PathTo(this[name]);

    public override ExportResult Export(in Batch<Activity> batch)
    {
        foreach (var span in batch)
        {
            spans.Enqueue(span);
        }

        return ExportResult.Success;
    }
}
