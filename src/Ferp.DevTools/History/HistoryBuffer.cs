using Ferp.Functional;

namespace Ferp.DevTools;

/// <summary>The histories of all of a recorder's stores, within its limits.</summary>
internal sealed class HistoryBuffer
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    // Three locks, taken in this order. A store's thread takes only the last, and that only to start or to stop.
    private readonly Lock transcribing = new();
    private readonly Lock reading = new();
    private readonly Lock admitting = new();

    private readonly List<TrackedStore> trackedStores = [];
    private readonly string session = Guid.NewGuid().ToString("N");
    private long lastId;
    private long seq;
    private long droppedStores;
    private (RecordedStory Story, long Seq)? story;

    public HistoryBuffer(RecorderOptions limits) => (Limits, ThrottledWorker) = (limits, new(() => CatchUp(all: false)));

    public RecorderOptions Limits { get; }

    public ThrottledWorker ThrottledWorker { get; }

    public Secrets Secrets { get; } = new();

    /// <summary>Makes room for a store at the cost of the oldest stopped one. With none stopped, the newcomer goes unrecorded.</summary>
    public EntryBuilder? Admit(TurnLoop store)
    {
        lock (admitting)
        {
            if (trackedStores.Exists(tracked => tracked.EntryBuilder?.Store == store))
            {
                return null;
            }

            // Keys come in any number, and must not keep out the store that runs their outbox.
            if (trackedStores.Count >= Limits.MaxStores && !TryDropStopped()
                && (store.Key is not null || trackedStores.Count(tracked => tracked.History.Key is null) >= Limits.MaxStores))
            {
                droppedStores++;
                return null;
            }

            var entryBuilder = new EntryBuilder(this, store, ++lastId);
            trackedStores.Add(new(entryBuilder.History) { EntryBuilder = entryBuilder });
            return entryBuilder;
        }
    }

    public void Retire(EntryBuilder entryBuilder)
    {
        var now = entryBuilder.History.Clock();
        lock (admitting)
        {
            trackedStores.Find(tracked => tracked.EntryBuilder == entryBuilder)!.StoppedAt = now;
        }

        ThrottledWorker.Wake();
    }

    /// <summary>Brings history up to date, unless the app's own code has kept the last attempt from returning.</summary>
    public void CatchUp(bool all)
    {
        if (!transcribing.TryEnter(Patience))
        {
            return;
        }

        try
        {
            Array.ForEach(TrackedStores(), tracked => CatchUp(tracked, all));
        }
        finally
        {
            transcribing.Exit();
        }
    }

    public void Publish(StoreHistory history, List<Entry> entries, Node? state, MachineTracker machines, long shed)
    {
        lock (reading)
        {
            history.Touch(++seq);
            history.Charts.AddRange(machines.Charts.Skip(history.Charts.Count).Select(chart => (seq, chart)));
            (history.State, history.Phases, history.OmitsMoves) = (state, machines.Phases, machines.OmitsMoves);
            history.Dropped += shed;
            foreach (var entry in entries)
            {
                history.Touch(entry.Seq = ++seq);
                history.Add(entry);
            }

            Trim();
            if (Secrets.IsFull)
            {
                // Writing takes the secrets out of what is kept, after which they need not be remembered.
                Write(Stream.Null, null, 0);
                Secrets.Forget();
            }
        }
    }

    /// <summary>Keeps an explorer's failure, in place of any earlier one.</summary>
    public void Keep(FailureStory failure, Func<WatchedStore, long> idOf)
    {
        lock (transcribing)
        {
            CatchUp(all: true);
            var kept = RecordedStory.Of(failure, new(Secrets, 4 << 10), idOf);
            lock (reading)
            {
                story = (kept, ++seq);
            }
        }
    }

    /// <summary>Writes a recording. A page that has read this session up to some point gets only what is newer.</summary>
    public void Write(Stream output, string? knownSession, long after)
    {
        lock (reading)
        {
            var histories = TrackedStores().Select(tracked => tracked.History).Where(history => history.Seq.First > 0);
            after = knownSession == session ? after : 0;
            RecordingWriter.Write(output, Secrets, new(session, seq, Volatile.Read(ref droppedStores), after), histories, story?.Seq > after ? story.Value.Story : null);
        }
    }

    private void CatchUp(TrackedStore tracked, bool all)
    {
        double? stoppedAt;
        lock (admitting)
        {
            stoppedAt = tracked.StoppedAt;
        }

        if (tracked.EntryBuilder?.CatchUp(all || stoppedAt is not null) == true)
        {
            ThrottledWorker.Wake();
        }

        if (stoppedAt is { } time && tracked.EntryBuilder is not null)
        {
            lock (reading)
            {
                (tracked.EntryBuilder, tracked.History.IsStopped, tracked.History.Clock) = (null, true, Stopped(time));
            }
        }

        static Func<double> Stopped(double time) => () => time;
    }

    /// <summary>The largest history gives way first, so that a noisy store does not cost a quiet one its past.</summary>
    private void Trim()
    {
        var histories = Array.ConvertAll(TrackedStores(), tracked => tracked.History);
        for (var excess = histories.Sum(history => history.Bytes) - Limits.MaxBytes; excess > 0;)
        {
            if (histories.Where(history => history.Finished.Count > 0).MaxBy(history => history.Bytes) is not { } largest)
            {
                lock (admitting)
                {
                    TryDropStopped();
                    return;
                }
            }

            excess -= largest.Finished.Peek().Bytes;
            largest.DropOldest();
        }
    }

    private bool TryDropStopped()
    {
        var dropped = trackedStores.Find(tracked => tracked.StoppedAt is not null) is { } oldest && trackedStores.Remove(oldest);
        droppedStores += dropped ? 1 : 0;
        return dropped;
    }

    private TrackedStore[] TrackedStores()
    {
        lock (admitting)
        {
            return [.. trackedStores];
        }
    }

    /// <summary>A store's place here. Once the store has stopped and been read, only its history stays.</summary>
    private sealed record TrackedStore(StoreHistory History)
    {
        public EntryBuilder? EntryBuilder { get; set; }

        public double? StoppedAt { get; set; }
    }
}
