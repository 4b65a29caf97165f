using System.Diagnostics;
using BenchmarkDotNet.Attributes;
using Ferp.Functional;
using Ferp.Telemetry;
using OpenTelemetry;
using OpenTelemetry.Trace;

namespace Ferp.Benchmarks.Core;

/// <summary>One dispatch: with no telemetry, with nobody listening, and with every span sampled by the OpenTelemetry SDK.</summary>
public class TelemetryCost
{
    private static readonly ActivitySource ByHand = new("ByHand");
    private static readonly object Depth = 0;

    private readonly Store<Counter> plain = new App<Counter>(new(0)).Start();
    private readonly Store<Counter> traced = new App<Counter>(new(0)).Start(new StoreOptions().UseTelemetry());
    private TracerProvider? sdk;

    [GlobalSetup(Targets = [nameof(Sampled), nameof(SameSpanByHand)])]
    public void Listen() => sdk = Sdk.CreateTracerProviderBuilder().AddFerpInstrumentation().AddSource(ByHand.Name).SetSampler(new AlwaysOnSampler()).Build();

    [GlobalCleanup]
    public void Stop() => sdk?.Dispose();

    [Benchmark(Baseline = true)]
    public bool None() => plain.Dispatch(Counter.Increment);

    [Benchmark]
    public bool NobodyListening() => traced.Dispatch(Counter.Increment);

    [Benchmark]
    public bool Sampled() => traced.Dispatch(Counter.Increment);

    [Benchmark]
    public bool SameSpanByHand()
    {
        using var span = ByHand.StartActivity("action Increment");
        span?.AddTag("ferp.store.name", "Counter").AddTag("ferp.action.name", "Increment").AddTag("ferp.trace.depth", Depth);
        return plain.Dispatch(Counter.Increment);
    }
}
