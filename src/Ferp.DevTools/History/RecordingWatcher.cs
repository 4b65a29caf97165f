using System.Collections.Concurrent;
using Ferp.Functional;

namespace Ferp.DevTools;

/// <summary>Passes what stores tell to their inboxes.</summary>
internal class RecordingWatcher(Archive archive) : Watcher
{
    private readonly ConcurrentDictionary<Loop, Transcriber> stores = new(ReferenceEqualityComparer.Instance);

    public override void Attached(Loop store)
    {
        if (Enabled && archive.Admit(store) is { } transcriber)
        {
            stores[store] = transcriber;
        }
    }

    public override void Detached(Loop store)
    {
        if (stores.TryRemove(store, out var transcriber))
        {
            archive.Retire(transcriber);
        }
    }

    public override void Began(Occurrence occurrence) => InboxOf(occurrence.Store)?.Began(occurrence);

    public override void Ended(Occurrence occurrence) => InboxOf(occurrence.Store)?.Ended(occurrence);

    public override void Faulted(Loop store, Fault fault, Occurrence? during) => InboxOf(store)?.Faulted(fault, during);

    private Inbox? InboxOf(Loop store) => stores.TryGetValue(store, out var transcriber) ? transcriber.Inbox : null;
}

/// <summary>A host drops a watcher whose type an app already has. As a type of its own, this one works beside an app's recorder.</summary>
internal sealed class HostWatcher(Archive archive, bool enabled) : RecordingWatcher(archive)
{
    public override bool Enabled => enabled;
}
