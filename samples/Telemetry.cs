using Ferp.Telemetry;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace Samples;

internal static class Telemetry
{
    /// <summary>Sends traces, metrics and logs to the collector at <c>OTEL_EXPORTER_OTLP_ENDPOINT</c>, if that is set.</summary>
    public static void AddTelemetry(this WebApplicationBuilder builder, string service)
    {
        if (builder.Configuration["OTEL_EXPORTER_OTLP_ENDPOINT"] is { Length: > 0 })
        {
            builder.Services.AddOpenTelemetry()
                .ConfigureResource(resource => resource.AddService(service).AddEnvironmentVariableDetector())
                .WithTracing(tracing => tracing.AddAspNetCoreInstrumentation().AddHttpClientInstrumentation().AddFerpInstrumentation())
                .WithMetrics(metrics => metrics.AddFerpInstrumentation())
                .WithLogging(configureBuilder: null, logging => logging.IncludeFormattedMessage = true)
                .UseOtlpExporter();
        }
    }
}
