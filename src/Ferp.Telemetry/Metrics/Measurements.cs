using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;
using Ferp.Functional;

namespace Ferp.Telemetry;

/// <summary>Records counts and durations, under a bounded number of names.</summary>
internal sealed class Measurements(Meter meter)
{
    private static readonly ConditionalWeakTable<IMeterFactory, Measurements> OfHosts = [];
    private static readonly Lazy<Measurements> Hostless = new(() => new(new(Conventions.Source, Conventions.Version)));

    private readonly Instruments instruments = new(meter);
    private readonly Gauges gauges = new(meter);
    private readonly BoundedNames errors = new(100);
    private readonly BoundedNames stores = new(100);
    private readonly BoundedNames actions = new(500);
    private readonly BoundedNames effects = new(500);

    public bool Enabled => instruments.Enabled;

    /// <summary>Those of one host, or else those that all stores with no host share.</summary>
    public static Measurements Of(IMeterFactory? host)
    {
        lock (OfHosts)
        {
            return host is null ? Hostless.Value : OfHosts.GetValue(host, static host => new(host.Create(Conventions.Source, Conventions.Version)));
        }
    }

    public void Attach(WatchedStore store) => gauges.Add(store, stores.Admit(store.Name));

    public void Detach(WatchedStore store) => gauges.Remove(store);

    public void Begin(Occurrence occurrence)
    {
        if (occurrence.QueueWait is { } waited && instruments.QueueWait.Enabled)
        {
            instruments.QueueWait.Record(waited.TotalSeconds, StoreTag(occurrence.Store));
        }
    }

    public void End(Occurrence occurrence)
    {
        if (occurrence.Duration is not { } took)
        {
            return;
        }

        var isStep = occurrence.Kind is OccurrenceKind.Step;
        var (count, duration) = isStep ? (instruments.Actions, instruments.ActionDuration) : (instruments.Effects, instruments.EffectDuration);
        if (!(count.Enabled || duration.Enabled) || Conventions.WorkOf(occurrence) is not { } work)
        {
            return;
        }

        var tags = new TagList { StoreTag(occurrence.Store) };
        if (isStep)
        {
            tags.Add(Conventions.ActionName, actions.Admit(occurrence.Name));
        }
        else
        {
            tags.Add(Conventions.EffectName, effects.Admit(occurrence.Name));
            tags.Add(Conventions.EffectKind, work);
        }

        if (occurrence.Error is { } error)
        {
            tags.Add(Conventions.ErrorType, errors.Admit(Conventions.TypeOf(error)));
        }
        else if (occurrence.IsCancelled)
        {
            tags.Add(Conventions.Cancelled, Conventions.True);
        }

        count.Add(1, tags);
        duration.Record(took.TotalSeconds, tags);
    }

    public void Fault(WatchedStore store, Fault fault)
    {
        if (instruments.Faults.Enabled)
        {
            instruments.Faults.Add(
                1, StoreTag(store), new(Conventions.FaultKindName, Conventions.Of(fault.Kind)), new(Conventions.ErrorType, errors.Admit(Conventions.TypeOf(fault.Exception))));
        }
    }

    private KeyValuePair<string, object?> StoreTag(WatchedStore store) => new(Conventions.StoreName, stores.Admit(store.Name));

    /// <summary>Lets the first names through and pools the rest, so that a name made from data cannot make series without end.</summary>
    private sealed class BoundedNames(int limit)
    {
        private const string Other = "_OTHER";

        private readonly ConcurrentDictionary<string, bool> known = new(StringComparer.Ordinal);
        private volatile int count;

        public string Admit(string name)
        {
            if (count < limit && !known.ContainsKey(name))
            {
                lock (known)
                {
                    count += count < limit && known.TryAdd(name, true) ? 1 : 0;
                }
            }

            return count < limit || known.ContainsKey(name) ? name : Other;
        }
    }
}
