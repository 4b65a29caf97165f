using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;

namespace Ferp.Telemetry;

/// <summary>What is read from the running stores when metrics are collected, added up by store name. It costs a step nothing.</summary>
internal sealed class Gauges
{
    private readonly ConditionalWeakTable<WatchedStore, string> stores = [];

    public Gauges(Meter meter)
    {
        Observe("ferp.queue.depth", "{turn}", "Turns that wait for the store.", store => store.QueueLength);
        Observe("ferp.effect.active", "{effect}", "Requests, defers and delays in flight.", store => store.EffectsInFlight);
        Observe("ferp.subscription.active", "{subscription}", "Running subscriptions.", store => store.RunningSubscriptions);

        void Observe(string name, string unit, string description, Func<WatchedStore, long> read) => meter.CreateObservableUpDownCounter(
            name,
            () => stores.AggregateBy(store => store.Value, 0L, (sum, store) => sum + read(store.Key))
                .Select(total => new Measurement<long>(total.Value, new KeyValuePair<string, object?>(Conventions.StoreName, total.Key))),
            unit,
            description);
    }

    public void Add(WatchedStore store, string name) => stores.AddOrUpdate(store, name);

    public void Remove(WatchedStore store) => stores.Remove(store);
}
