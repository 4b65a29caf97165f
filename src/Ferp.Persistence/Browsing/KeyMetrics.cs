using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;

namespace Ferp.Persistence;

/// <summary>Measures a host's keys. The gauges ask storage, and only when metrics are collected. No measurement names a key.</summary>
internal sealed class KeyMetrics : IDisposable
{
    private readonly KeyRuntime runtime;
    private readonly Meter meter;
    private readonly Histogram<long> commitSize;
    private readonly Histogram<double> commitDuration;
    private readonly Histogram<double> lateness;

    public KeyMetrics(KeyRuntime runtime)
    {
        this.runtime = runtime;
        var named = new MeterOptions("Ferp") { Version = typeof(KeyMetrics).Assembly.GetName().Version?.ToString(3) };
        meter = runtime.Services.GetService<IMeterFactory>()?.Create(named) ?? new(named);
        commitSize = Histogram<long>("ferp.commit.size", "{change}", "The changes that shared one commit.", [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024]);
        commitDuration = Histogram("ferp.commit.duration", "s", "The time that storage took over one commit.", [0.000_5, 0.001, 0.002_5, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 5]);
        lateness = Histogram("ferp.deadline.lateness", "s", "The time from when a deadline was due until its turn was stored.", [0.001, 0.01, 0.05, 0.1, 0.5, 1, 5, 10, 60, 600, 3600]);
        meter.CreateObservableUpDownCounter("ferp.key.stored", () => ByKind(Stored), "{key}", "Keys in storage.");
        if (runtime.Cluster is null)
        {
            meter.CreateObservableUpDownCounter("ferp.key.asleep", Asleep, "{key}", "Keys in storage that are not in memory.");
        }

        meter.CreateObservableUpDownCounter("ferp.outbox.depth", () => Backlog((count, _) => count), "{item}", "Requests and messages that are owed, and not parked.");
        meter.CreateObservableGauge(
            "ferp.outbox.age", () => Backlog((_, oldest) => Math.Max(0, (runtime.Time.Now() - oldest) / 1000.0 ?? 0)), "s", "How long the oldest of those has been owed.");
    }

    private KeySurvey? Survey => runtime is { IsOpen: true, Commits.Trouble: null } ? runtime.Survey : null;

    public void Committed(int changes, TimeSpan took)
    {
        // An empty commit only finds out whether storage is back.
        if (changes > 0)
        {
            commitSize.Record(changes);
            commitDuration.Record(took.TotalSeconds);
        }
    }

    /// <summary>Measures the deadlines that a commit has fired, by the times that were stored before it.</summary>
    public void Fired(HostedKeys kind, List<TurnScript> turns, DeadlineBook? before)
    {
        foreach (var note in lateness.Enabled ? turns.SelectMany(turn => turn.Notes).OfType<DeadlineNote>() : [])
        {
            if (before?.Find(note.Timer.Id) is { } deadline)
            {
                lateness.Record(Math.Max(0, (runtime.Time.GetUtcNow() - deadline.Due).TotalSeconds), TagOf(kind));
            }
        }
    }

    public void Dispose() => meter.Dispose();

    private static KeyValuePair<string, object?> TagOf(HostedKeys kind) => new("ferp.store.name", kind.Options.Name);

    private Histogram<T> Histogram<T>(string name, string unit, string description, T[] buckets)
        where T : struct => meter.CreateHistogram(name, unit, description, tags: null, new InstrumentAdvice<T> { HistogramBucketBoundaries = buckets });

    private long Stored(HostedKeys kind) => runtime.Survey!.CountAsync(kind.Name, byTag: false).GetAwaiter().GetResult().Total;

    private List<Measurement<long>> Asleep()
    {
        var active = runtime.Active.All().CountBy(key => key.Name.Kind).ToDictionary();
        return ByKind(kind => Math.Max(0, Stored(kind) - active.GetValueOrDefault(kind.Name)));
    }

    private List<Measurement<T>> Backlog<T>(Func<long, long?, T> measure)
        where T : struct
    {
        var backlog = Survey?.BacklogAsync().GetAwaiter().GetResult() ?? [];
        return ByKind(kind => backlog.Find(each => each.Kind == kind.Name) is var (_, count, oldest) ? measure(count, oldest) : default);
    }

    /// <summary>Every kind is measured, even at zero, or a backend would go on showing its last figure.</summary>
    private List<Measurement<T>> ByKind<T>(Func<HostedKeys, T> measure)
        where T : struct => Survey is null
            ? []
            : [.. runtime.Services.GetServices<KindRegistration>().Select(each => runtime.KindNamed(each.Name)).Select(kind => new Measurement<T>(measure(kind), TagOf(kind)))];
}
