using System.Diagnostics;
using Ferp.DevTools;
using Ferp.Telemetry;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Trace;

namespace Ferp.Soak;

/// <summary>Mixed actions from eight threads, in a host with telemetry and the inspector on.</summary>
internal sealed class Load : IDisposable
{
    public const int MinActions = 500_000;

    private readonly CountingExporter<Activity> spans = new();
    private readonly CountingExporter<Metric> metrics = new();
    private long plannedFaults;
    private long otherFaults;

    public static async Task RunAsync(Checks checks, int actions)
    {
        using var load = new Load();
        await load.DriveAsync(checks, rounds: actions / 10 / Mix.Senders / Mix.Round * 10);
    }

    public void Dispose()
    {
        spans.Dispose();
        metrics.Dispose();
    }

    private static async Task<(long Heap, long Recording)> SendAsync(IHost host, int from, int to)
    {
        var store = host.Services.GetRequiredService<Store<Mix>>();
        var senders = Task.WhenAll(Enumerable.Range(0, Mix.Senders).Select(sender => Task.Factory.StartNew(
            () => Send(store, sender, from, to), default, TaskCreationOptions.LongRunning, TaskScheduler.Default)));
        do
        {
            await ReadInspectorAsync(host);
        }
        while (await Task.WhenAny(senders, Task.Delay(TimeSpan.FromSeconds(2))) != senders);

        await senders;
        await store.DispatchAsync(Mix.Quieten);
        await store.IdleAsync();

        // Once quiet, the inspector takes three passes to read its backlog and free its two queues. A save makes one at once.
        var file = Path.GetTempFileName();
        for (var pass = 0; pass < 3; pass++)
        {
            host.Services.GetRequiredService<Inspector>().Recorder.Save(file);
        }

        var recording = new FileInfo(file).Length;
        File.Delete(file);
        await ReadInspectorAsync(host);
        host.Services.GetRequiredService<MeterProvider>().ForceFlush();
        return (Checks.Heap, recording);
    }

    private static void Send(Store<Mix> store, int sender, int from, int to)
    {
        for (var round = from; round < to; round++)
        {
            for (var i = 0; i < Mix.Round; i++)
            {
                store.Dispatch(Mix.Arrive(sender, (round * Mix.Round) + i));
            }

            // Waiting for this one is the sender's back-pressure.
            store.TryDispatchAsync(Mix.Throw).AsTask().Wait();
        }
    }

    private static async Task ReadInspectorAsync(IHost host)
    {
        using var http = new HttpClient();
        await using var recording = await http.GetStreamAsync(new Uri($"{host.Services.GetRequiredService<Inspector>().Address}/recording"));

        // The shared pool keeps one such buffer for each thread that used one, so it is small.
        await recording.CopyToAsync(Stream.Null, bufferSize: 4096);
    }

    private async Task DriveAsync(Checks checks, int rounds)
    {
        using var host = Build(rounds);
        await host.StartAsync();
        var store = host.Services.GetRequiredService<Store<Mix>>();
        var (sent, clock) = ((long)rounds * Mix.Round * Mix.Senders, Stopwatch.StartNew());
        var early = await SendAsync(host, 0, rounds / 10);
        var late = await SendAsync(host, rounds / 10, rounds);
        await host.StopAsync();

        var state = store.State;
        checks.Equal(sent, state.Next.Sum(next => (long)next) - state.OutOfOrder, $"Actions applied in their senders' order, in {clock.Elapsed.TotalSeconds:F0} s");
        checks.Equal(state.Asked, state.Answered, "Effects that gave their action");
        checks.Equal(2L * rounds * Mix.Senders, plannedFaults, "Planned faults reported");
        checks.That(otherFaults == 0, $"Other faults: {otherFaults}");
        checks.Equal(Tally.Sources.Opened, Tally.Sources.Closed, $"Subscriptions cleaned up, after {state.Heard:N0} events");
        checks.Equal(Tally.Scopes.Opened, Tally.Scopes.Closed, "Runners' scopes disposed");
        checks.That(
            spans.Count > sent && metrics.Count > 0 && late.Recording > 100_000,
            $"Spans exported: {spans.Count:N0}; metrics: {metrics.Count}; the inspector's recording: {Checks.Megabytes(late.Recording)}");
        checks.That(
            Math.Abs(late.Heap - early.Heap) <= early.Heap / 10,
            $"Heap: {Checks.Megabytes(early.Heap)} after a tenth of them, {Checks.Megabytes(late.Heap)} after all");
    }

    private IHost Build(int rounds)
    {
        var builder = Host.CreateEmptyApplicationBuilder(new() { EnvironmentName = Environments.Development });
        builder.Logging.AddProvider(NullLoggerProvider.Instance);
        builder.Services.AddFerp(Mix.App).AddRunner<Worker>().AddSource<EventSource>().Configure(options => options.OnFault = Count);

        // A short run keeps less history, which must be full after a tenth of the run for the two heaps to compare.
        builder.Services.AddFerpInspector(options => options.MaxSteps = Math.Min(options.MaxSteps, 2 * rounds));
        builder.Services.AddOpenTelemetry()
            .WithTracing(tracing => tracing.AddFerpInstrumentation().AddProcessor(new SimpleActivityExportProcessor(spans)))
            .WithMetrics(meters => meters.AddFerpInstrumentation().AddReader(new BaseExportingMetricReader(metrics)));
        return builder.Build();
    }

    private void Count(Fault fault)
    {
        if (fault.Exception is PlannedException)
        {
            Interlocked.Increment(ref plannedFaults);
        }
        else if (Interlocked.Increment(ref otherFaults) == 1)
        {
            Console.Error.WriteLine(fault);
        }
    }
}
