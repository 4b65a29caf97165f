using System.Collections.Concurrent;
using Ferp.Functional;

namespace Ferp.DevTools;

/// <summary>Passes what stores tell to their inboxes.</summary>
internal class RecordingWatcher(Archive archive) : StoreWatcher
{
    private readonly ConcurrentDictionary<WatchedStore, Transcriber> stores = new(ReferenceEqualityComparer.Instance);

    internal override bool ComesLast => true;

    public override void OnStarting(WatchedStore store)
    {
        if (IsEnabled && archive.Admit(store.Loop) is { } transcriber)
        {
            stores[store] = transcriber;
        }
    }

    public override void OnStopped(WatchedStore store)
    {
        if (stores.TryRemove(store, out var transcriber))
        {
            archive.Retire(transcriber);
        }
    }

    public override void OnBegan(Occurrence occurrence) => InboxOf(occurrence.Store)?.Began(occurrence, this);

    public override void OnEnded(Occurrence occurrence) => InboxOf(occurrence.Store)?.Ended(occurrence, this);

    public override void OnFault(WatchedStore store, Fault fault, Occurrence? during) => InboxOf(store)?.Faulted(fault, during);

    private Inbox? InboxOf(WatchedStore store) => stores.TryGetValue(store, out var transcriber) ? transcriber.Inbox : null;
}

/// <summary>A host drops a watcher whose type an app already has. As a type of its own, this one works beside an app's recorder.</summary>
internal sealed class HostWatcher(Inspector inspector) : RecordingWatcher(inspector.Recorder.Archive)
{
    public override bool IsEnabled => inspector.IsOn;

    public override void OnStarting(WatchedStore store)
    {
        inspector.TurnOnIfGuarded();
        inspector.HasMissedAStore |= !inspector.IsOn;
        base.OnStarting(store);
    }
}
