using System.Diagnostics.Metrics;

namespace Ferp.Telemetry;

/// <summary>The instruments, which all the stores of a host share.</summary>
internal sealed class Instruments(Meter meter)
{
    public Counter<long> Actions { get; } = meter.CreateCounter<long>("ferp.actions", "{action}", "Actions applied or failed.");

    public Counter<long> Effects { get; } = meter.CreateCounter<long>("ferp.effects", "{effect}", "Thunks, defers and requests that have ended.");

    public Counter<long> Faults { get; } = meter.CreateCounter<long>("ferp.faults", "{fault}", "Failures that the app did not handle.");

    public Histogram<double> ActionDuration { get; } = Seconds(meter, "ferp.action.duration", "The time of a step, up to the start of its effect.");

    public Histogram<double> EffectDuration { get; } = Seconds(meter, "ferp.effect.duration", "The time from the start of an effect to its outcome.");

    public Histogram<double> QueueWait { get; } = Seconds(meter, "ferp.queue.wait.duration", "The time that a turn waited for the store.");

    /// <summary>Whether anyone listens to what is measured step by step. Faults and gauges cost a step nothing.</summary>
    public bool Enabled => Actions.Enabled || Effects.Enabled || ActionDuration.Enabled || EffectDuration.Enabled || QueueWait.Enabled;

    private static Histogram<double> Seconds(Meter meter, string name, string description) => meter.CreateHistogram(
        name,
        "s",
        description,
        tags: null,
        new InstrumentAdvice<double>
        {
            HistogramBucketBoundaries = [0.000_001, 0.000_01, 0.000_1, 0.000_5, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60],
        });
}
