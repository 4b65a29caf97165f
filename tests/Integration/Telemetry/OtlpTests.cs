using System.Collections.Concurrent;
using System.Text;
using Ferp.Telemetry;
using Ferp.Tests.Integration.Hosting;
using Microsoft.AspNetCore.Http;
using OpenTelemetry.Exporter;
using OpenTelemetry.Metrics;
using OpenTelemetry.Trace;

namespace Ferp.Tests.Integration.Telemetry;

[Collection(WholeProcess.Name)]
public sealed class OtlpTests
{
    [Fact]
    public async Task Spans_with_their_parents_and_metrics_reach_a_collector()
    {
        var received = new ConcurrentQueue<(string Signal, byte[] Body)>();
        await using var collector = TestHost.Web().Build();
        collector.MapPost("/v1/{signal}", async (string signal, HttpRequest request) =>
        {
            using var body = new MemoryStream();
            await request.Body.CopyToAsync(body);
            received.Enqueue((signal, body.ToArray()));
        });
        await collector.StartAsync();
        await using var host = await TestHost.StartAsync(services => services.AddFerp(Shop.App).AddRunner<Catalogue>().Services.AddOpenTelemetry()
            .WithTracing(tracing => tracing.AddFerpInstrumentation().AddOtlpExporter("traces", To("traces")))
            .WithMetrics(metrics => metrics.AddFerpInstrumentation().AddOtlpExporter("metrics", To("metrics"))));

        await host.AskAsync(new GetLabel("secret"));
        await Task.Run(() => host.Services.GetRequiredService<TracerProvider>().ForceFlush());
        await Task.Run(() => host.Services.GetRequiredService<MeterProvider>().ForceFlush());

        // Both requests nest the same way: resource (1), scope (2), then each span or metric (2).
        var spans = Items("traces").ToDictionary(span => Text(span, 5));
        Assert.Equal(["action Note", "action init", "request GetLabel"], spans.Keys.Order(StringComparer.Ordinal));
        Assert.Equal(Fields(spans["request GetLabel"], 2).Single(), Fields(spans["action Note"], 4).Single());
        Assert.Equal(
            ["ferp.action.duration s", "ferp.actions {action}", "ferp.effect.active {effect}", "ferp.effect.duration s", "ferp.effects {effect}",
             "ferp.queue.depth {turn}", "ferp.queue.wait.duration s", "ferp.subscription.active {subscription}"],
            Items("metrics").Select(metric => $"{Text(metric, 1)} {Text(metric, 3)}").Distinct().Order(StringComparer.Ordinal));
        Assert.All(received, export => Assert.DoesNotContain("secret", Encoding.UTF8.GetString(export.Body), StringComparison.OrdinalIgnoreCase));

        Action<OtlpExporterOptions> To(string signal) => options =>
        {
            options.Protocol = OtlpExportProtocol.HttpProtobuf;
            options.Endpoint = new($"{collector.Urls.Single()}/v1/{signal}");
            options.HttpClientFactory = () => new(TestHost.Direct());
        };

        IEnumerable<byte[]> Items(string signal) =>
            from export in received
            where export.Signal == signal
            from resource in Fields(export.Body, 1)
            from scope in Fields(resource, 2)
            from item in Fields(scope, 2)
            select item;
    }

    private static string Text(byte[] message, int field) => Encoding.UTF8.GetString(Fields(message, field).Single());

    /// <summary>The values of one length-delimited field of a protobuf message.</summary>
    private static IEnumerable<byte[]> Fields(byte[] message, int field)
    {
        using var reader = new BinaryReader(new MemoryStream(message));
        while (reader.BaseStream.Position < message.Length)
        {
            var tag = reader.Read7BitEncodedInt();
            var value = (tag & 7) switch
            {
                0 => BitConverter.GetBytes(reader.Read7BitEncodedInt64()),
                1 => reader.ReadBytes(8),
                2 => reader.ReadBytes(reader.Read7BitEncodedInt()),
                _ => reader.ReadBytes(4),
            };
            if (tag >> 3 == field)
            {
                yield return value;
            }
        }
    }
}
