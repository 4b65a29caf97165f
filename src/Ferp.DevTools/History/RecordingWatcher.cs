using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Ferp.Functional;

namespace Ferp.DevTools;

/// <summary>Passes what stores tell to their event queues.</summary>
internal class RecordingWatcher(HistoryBuffer histories) : StoreWatcher
{
    private readonly ConcurrentDictionary<WatchedStore, EntryBuilder> stores = new(ReferenceEqualityComparer.Instance);
    private readonly ConditionalWeakTable<WatchedStore, object> ids = [];

    internal override bool ComesLast => true;

    public override void OnStarting(WatchedStore store)
    {
        if (IsEnabled && histories.Admit(store.Loop) is { } entryBuilder)
        {
            stores[store] = entryBuilder;
            ids.AddOrUpdate(store, entryBuilder.History.Id);
        }
    }

    public override void OnStopped(WatchedStore store)
    {
        if (stores.TryRemove(store, out var entryBuilder))
        {
            histories.Retire(entryBuilder);
        }
    }

    public override void OnBegan(Occurrence occurrence) => QueueOf(occurrence.Store)?.Began(occurrence, this);

    public override void OnEnded(Occurrence occurrence) => QueueOf(occurrence.Store)?.Ended(occurrence, this);

    public override void OnFault(WatchedStore store, Fault fault, Occurrence? during) => QueueOf(store)?.Faulted(fault, during);

    internal override void OnFailureReplayed(FailureStory story) => histories.Keep(story, store => ids.TryGetValue(store, out var id) ? (long)id : 0);

    private EventQueue? QueueOf(WatchedStore store) => stores.TryGetValue(store, out var entryBuilder) ? entryBuilder.EventQueue : null;
}

/// <summary>A host drops a watcher whose type an app already has. As a type of its own, this one works beside an app's recorder.</summary>
internal sealed class HostWatcher(Inspector inspector) : RecordingWatcher(inspector.Recorder.HistoryBuffer)
{
    public override bool IsEnabled => inspector.IsOn;

    public override void OnStarting(WatchedStore store)
    {
        inspector.TurnOnIfGuarded();
        inspector.HasMissedAStore |= !inspector.IsOn;
        base.OnStarting(store);
    }
}
