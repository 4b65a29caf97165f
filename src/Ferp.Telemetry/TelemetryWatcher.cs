using Ferp.Functional;

namespace Ferp.Telemetry;

/// <summary>Turns what stores do into spans and measurements, while someone listens for either.</summary>
internal sealed class TelemetryWatcher(FerpTelemetryOptions options) : Watcher
{
    private readonly Spans spans = new(options);
    private readonly Measurements measurements = new();

    public override bool Enabled => Spans.Enabled || Instruments.Enabled;

    public override bool Timed => Instruments.Enabled;

    public override void Attached(Loop store) => measurements.Attach(store);

    public override void Detached(Loop store) => Gauges.Remove(store);

    public override void Began(Occurrence occurrence)
    {
        measurements.Begin(occurrence);
        spans.Begin(occurrence);
    }

    public override void Ended(Occurrence occurrence)
    {
        // The span is still open, so that a measurement can name it as an exemplar.
        measurements.End(occurrence);
        spans.End(occurrence);
    }

    public override void Faulted(Loop store, Fault fault, Occurrence? during)
    {
        measurements.Fault(store, fault);
        spans.Fault(store, fault, during);
    }
}
