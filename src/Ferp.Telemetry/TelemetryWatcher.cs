using Ferp.Functional;

namespace Ferp.Telemetry;

/// <summary>Resolves one of OpenTelemetry's providers, which is when it starts to listen. The host would do so only after the stores' first steps.</summary>
internal sealed class ProviderStarter<TProvider>(IServiceProvider services) : StoreWatcher
{
    private int started;

    public override bool IsEnabled => false;

    public override void OnStarting(WatchedStore store) => _ = Interlocked.Exchange(ref started, 1) == 0 ? services.GetService(typeof(TProvider)) : null;
}

/// <summary>Turns what stores do into spans and measurements, while someone listens for either.</summary>
internal sealed class TelemetryWatcher : StoreWatcher
{
    private readonly Spans spans;
    private Measurements? measurements;

    public TelemetryWatcher(FerpTelemetryOptions options) => spans = new(this, options);

    public override bool IsEnabled => Spans.Enabled || NeedsTimes;

    public override bool NeedsTimes => measurements is { Enabled: true };

    public override void OnStarting(WatchedStore store) => (measurements ??= Measurements.Of(store.MeterFactory)).Attach(store);

    public override void OnStopped(WatchedStore store) => measurements?.Detach(store);

    public override void OnBegan(Occurrence occurrence)
    {
        measurements?.Begin(occurrence);
        spans.Begin(occurrence);
    }

    public override void OnEnded(Occurrence occurrence)
    {
        // The span is still open, so that a measurement can name it as an exemplar.
        measurements?.End(occurrence);
        spans.End(occurrence);
    }

    public override void OnFault(WatchedStore store, Fault fault, Occurrence? during)
    {
        measurements?.Fault(store, fault);
        spans.Fault(store, fault, during);
    }
}
