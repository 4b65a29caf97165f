using Ferp.Functional;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Options;
using OpenTelemetry.Metrics;
using OpenTelemetry.Trace;

namespace Ferp.Telemetry;

/// <summary>Turns on spans and metrics. Both come from a source named <c>Ferp</c>.</summary>
public static class FerpTelemetryExtensions
{
    /// <summary>Traces every store in the host, and collects the spans of stores that call <see cref="UseTelemetry"/>.</summary>
    /// <param name="builder">The tracing setup.</param>
    /// <param name="configure">Sets how the host's stores are traced.</param>
    public static TracerProviderBuilder AddFerpInstrumentation(this TracerProviderBuilder builder, Action<FerpTelemetryOptions>? configure = null)
    {
        ArgumentNullException.ThrowIfNull(builder);
        return builder.AddSource(Conventions.Source).ConfigureServices(services =>
        {
            WatchStores<TracerProvider>(services);
            if (configure is not null)
            {
                services.Configure(configure);
            }
        });
    }

    /// <summary>Measures every store in the host, and collects the metrics of stores that call <see cref="UseTelemetry"/>.</summary>
    public static MeterProviderBuilder AddFerpInstrumentation(this MeterProviderBuilder builder)
    {
        ArgumentNullException.ThrowIfNull(builder);
        return builder.AddMeter(Conventions.Source).ConfigureServices(WatchStores<MeterProvider>);
    }

    /// <summary>Makes a store with no host give spans and metrics to whoever listens. In a host, it sets how one app is traced.</summary>
    /// <returns>The same options.</returns>
    public static StoreOptions UseTelemetry(this StoreOptions options, Action<FerpTelemetryOptions>? configure = null)
    {
        ArgumentNullException.ThrowIfNull(options);
        var own = new FerpTelemetryOptions();
        configure?.Invoke(own);
        options.Watchers = [.. options.Watchers.Where(other => other is not TelemetryWatcher), new TelemetryWatcher(own)];
        return options;
    }

    private static void WatchStores<TProvider>(IServiceCollection services)
    {
        services.AddOptions();
        services.TryAddEnumerable(ServiceDescriptor.Singleton<StoreWatcher, TelemetryWatcher>(
            static provider => new(provider.GetRequiredService<IOptions<FerpTelemetryOptions>>().Value)));
        services.TryAddEnumerable(ServiceDescriptor.Singleton<StoreWatcher, ProviderStarter<TProvider>>(static provider => new(provider)));
    }
}
