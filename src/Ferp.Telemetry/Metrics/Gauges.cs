using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;

namespace Ferp.Telemetry;

/// <summary>What is read from the running stores when metrics are collected, added up by store name. It costs a step nothing.</summary>
internal static class Gauges
{
    private static readonly ConditionalWeakTable<WatchedStore, string> Stores = [];

    public static void Add(WatchedStore store, string name) => Stores.AddOrUpdate(store, name);

    public static void Remove(WatchedStore store) => Stores.Remove(store);

    public static Meter AddTo(Meter meter)
    {
        Observe("ferp.queue.depth", "{turn}", "Turns that wait for the store.", store => store.QueueLength);
        Observe("ferp.effect.active", "{effect}", "Requests, defers and delays in flight.", store => store.EffectsInFlight);
        Observe("ferp.subscription.active", "{subscription}", "Running subscriptions.", store => store.RunningSubscriptions);
        return meter;

        void Observe(string name, string unit, string description, Func<WatchedStore, long> read) => meter.CreateObservableUpDownCounter(
            name,
            () => Stores.AggregateBy(store => store.Value, 0L, (sum, store) => sum + read(store.Key))
                .Select(total => new Measurement<long>(total.Value, new KeyValuePair<string, object?>(Conventions.StoreName, total.Key))),
            unit,
            description);
    }
}
