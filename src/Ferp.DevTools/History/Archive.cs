using Ferp.Functional;

namespace Ferp.DevTools;

/// <summary>The histories of all of a recorder's stores, within its limits.</summary>
internal sealed class Archive
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    // Three locks, taken in this order. A store's thread takes only the last, and that only to start or to stop.
    private readonly Lock transcribing = new();
    private readonly Lock reading = new();
    private readonly Lock admitting = new();

    private readonly List<Seat> seats = [];
    private readonly string session = Guid.NewGuid().ToString("N");
    private long lastId;
    private long seq;
    private long droppedStores;

    public Archive(RecorderOptions limits) => (Limits, Pacer) = (limits, new(() => CatchUp(all: false)));

    public RecorderOptions Limits { get; }

    public Pacer Pacer { get; }

    public Secrets Secrets { get; } = new();

    /// <summary>Makes room for a store at the cost of the oldest stopped one. With none stopped, the newcomer goes unrecorded.</summary>
    public Transcriber? Admit(TurnLoop store)
    {
        lock (admitting)
        {
            if (seats.Exists(seat => seat.Transcriber?.Store == store))
            {
                return null;
            }

            if (seats.Count >= Limits.MaxStores && !TryDropStopped())
            {
                droppedStores++;
                return null;
            }

            var transcriber = new Transcriber(this, store, ++lastId);
            seats.Add(new(transcriber.History) { Transcriber = transcriber });
            return transcriber;
        }
    }

    public void Retire(Transcriber transcriber)
    {
        var now = transcriber.History.Clock();
        lock (admitting)
        {
            seats.Find(seat => seat.Transcriber == transcriber)!.StoppedAt = now;
        }

        Pacer.Wake();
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
            Array.ForEach(Seats(), seat => CatchUp(seat, all));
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
            (history.State, history.Phases) = (state, machines.Phases);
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

    /// <summary>Writes a recording. A page that has read this session up to some point gets only what is newer.</summary>
    public void Write(Stream output, string? knownSession, long after)
    {
        lock (reading)
        {
            var histories = Seats().Select(seat => seat.History).Where(history => history.Seq.First > 0);
            RecordingWriter.Write(output, Secrets, new(session, seq, Volatile.Read(ref droppedStores), knownSession == session ? after : 0), histories);
        }
    }

    private void CatchUp(Seat seat, bool all)
    {
        double? stoppedAt;
        lock (admitting)
        {
            stoppedAt = seat.StoppedAt;
        }

        if (seat.Transcriber?.CatchUp(all || stoppedAt is not null) == true)
        {
            Pacer.Wake();
        }

        if (stoppedAt is { } time && seat.Transcriber is not null)
        {
            lock (reading)
            {
                (seat.Transcriber, seat.History.IsStopped, seat.History.Clock) = (null, true, Stopped(time));
            }
        }

        static Func<double> Stopped(double time) => () => time;
    }

    /// <summary>The largest history gives way first, so that a noisy store does not cost a quiet one its past.</summary>
    private void Trim()
    {
        var histories = Array.ConvertAll(Seats(), seat => seat.History);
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
        var dropped = seats.Find(seat => seat.StoppedAt is not null) is { } oldest && seats.Remove(oldest);
        droppedStores += dropped ? 1 : 0;
        return dropped;
    }

    private Seat[] Seats()
    {
        lock (admitting)
        {
            return [.. seats];
        }
    }

    /// <summary>A store's place here. Once the store has stopped and been read, only its history stays.</summary>
    private sealed record Seat(StoreHistory History)
    {
        public Transcriber? Transcriber { get; set; }

        public double? StoppedAt { get; set; }
    }
}
