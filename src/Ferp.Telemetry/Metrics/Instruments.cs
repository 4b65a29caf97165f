using System.Diagnostics.Metrics;

namespace Ferp.Telemetry;

/// <summary>The instruments, which all the stores in a process share.</summary>
internal static class Instruments
{
    public static readonly Meter Meter = Gauges.AddTo(new(Conventions.Source, Conventions.Version));

    public static readonly Counter<long> Actions = Meter.CreateCounter<long>("ferp.actions", "{action}", "Actions applied or failed.");

    public static readonly Counter<long> Effects = Meter.CreateCounter<long>("ferp.effects", "{effect}", "Thunks, defers and requests that have ended.");

    public static readonly Counter<long> Faults = Meter.CreateCounter<long>("ferp.faults", "{fault}", "Failures that the app did not handle.");

    public static readonly Histogram<double> ActionDuration = Seconds("ferp.action.duration", "The time of a step, up to the start of its effect.");

    public static readonly Histogram<double> EffectDuration = Seconds("ferp.effect.duration", "The time from the start of an effect to its outcome.");

    public static readonly Histogram<double> QueueWait = Seconds("ferp.queue.wait.duration", "The time that a turn waited for the store.");

    /// <summary>Whether anyone listens to what is measured step by step. Faults and gauges cost a step nothing.</summary>
    public static bool Enabled => Actions.Enabled || Effects.Enabled || ActionDuration.Enabled || EffectDuration.Enabled || QueueWait.Enabled;

    private static Histogram<double> Seconds(string name, string description) => Meter.CreateHistogram(
        name,
        "s",
        description,
        tags: null,
        new InstrumentAdvice<double>
        {
            HistogramBucketBoundaries = [0.000_001, 0.000_01, 0.000_1, 0.000_5, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60],
        });
}
