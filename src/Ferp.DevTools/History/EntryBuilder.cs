using System.Diagnostics;
using Ferp.Functional;
using LanguageExt.Common;

namespace Ferp.DevTools;

/// <summary>Turns one store's events into entries. It runs the app's getters, so it holds no lock that a store or a page waits for.</summary>
internal sealed class EntryBuilder
{
    private const int MaxRunning = 5000;
    private const int MaxHeld = 1000;
    private const int MaxIdleRoom = 1024;
    private const int LongestHoldMs = 2000;

    private readonly HistoryBuffer histories;
    private readonly TimeProvider time;
    private readonly long startedAt;
    private readonly NodeBuilder states;
    private readonly NodeBuilder values;
    private readonly MachineTracker machines;
    private readonly Dictionary<long, (Occurrence Occurrence, Entry Entry)> running = [];
    private readonly List<QueuedEvent> held = [];
    private readonly List<Entry> ready = [];
    private Queue<QueuedEvent> spare = [];
    private long heldSince;
    private long runningBytes;
    private long lastStep;
    private int generation;
    private Node? state;

    public EntryBuilder(HistoryBuffer histories, TurnLoop store, long id)
    {
        (this.histories, Store, time, startedAt) = (histories, store, store.Options.TimeProvider, store.Now);
        EventQueue = new(store, histories.Limits, histories.ThrottledWorker);
        History = new(id, Secrets.Clip(store.Key is null ? store.Name : $"{store.Name} {Names.OfKey(store.Key)}")!, time.GetUtcNow(), histories.Limits.MaxSteps)
        {
            Key = store.Key,
            Clock = () => Since(store.Now),
        };
        states = new(histories.Secrets, Math.Min(4 << 20, histories.Limits.MaxBytes / 16));
        values = new(histories.Secrets, Math.Min(256 << 10, histories.Limits.MaxBytes / 64));
        machines = new(histories.Secrets, values);
    }

    public TurnLoop Store { get; }

    public EventQueue EventQueue { get; }

    public StoreHistory History { get; }

    /// <summary>Reads the events that have come, and says whether to come again: it held some back, or has room to give back.</summary>
    /// <param name="all">Whether to read the events of a turn that is still running.</param>
    public bool CatchUp(bool all)
    {
        var roomLent = spare.Capacity;
        var (events, open, shed) = EventQueue.Take(spare);
        spare = events;
        if (shed > events.Count)
        {
            // In such a flood each pass replaces the last one's work, and its garbage pauses the store.
            histories.ThrottledWorker.SlowDown();
        }

        heldSince = held is [var first, ..] && first.Turn == open ? heldSince : Environment.TickCount64;
        held.AddRange(events);
        events.Clear();
        if (held.Count < events.Capacity / 8)
        {
            // A burst has passed, so its room is given back.
            events.TrimExcess();
            held.TrimExcess();
        }

        // A result may prove to be a secret only when a later step of its turn stores it, so turns are published whole.
        var count = held.FindLastIndex(queued => queued.Turn != open) + 1;
        count = all || held.Count - count > MaxHeld || Environment.TickCount64 - heldSince > LongestHoldMs ? held.Count : count;
        for (var (i, bytes) = (0, 0L); i < count; i++)
        {
            RecallSecrets();
            if (BuildEntries(held[i]) is { } entry)
            {
                ready.Add(entry);
                bytes += entry.Bytes;
            }

            if (i + 1 == count || held[i + 1].Turn != held[i].Turn || bytes > histories.Limits.MaxBytes / 4)
            {
                Publish(0);
                bytes = 0;
            }
        }

        held.RemoveRange(0, count);
        if (shed > 0)
        {
            // The event for an effect's end may be among those that were shed.
            ready.AddRange(running.Values.Select(each => each.Occurrence).Where(HasEnded).ToList().Select(each => Finish(each, default)));
            Publish(shed);
        }

        return held.Count > 0 || Math.Max(roomLent, spare.Capacity) > MaxIdleRoom;
    }

    private static bool HasEnded(Occurrence work) => work is not { EndedAt: 0, IsCancelled: false, Error: null, Value: null };

    private static Failure Describe(object failure)
    {
        try
        {
            return failure switch
            {
                Error { IsExceptional: true } error => Describe(error.ToException()),
                Error error => new("Error", error.Message, null),
                _ => new(Names.Of(failure), ((Exception)failure).Message ?? "", failure.ToString()),
            };
        }
        catch (Exception)
        {
            return new(Names.Of(failure), "Its message could not be read.", null);
        }
    }

    /// <summary>Secrets that were forgotten for lack of room may still be in the state, and so in the next error.</summary>
    private void RecallSecrets()
    {
        if (generation != histories.Secrets.Generation)
        {
            generation = histories.Secrets.Generation;
            states.Read(Store.Steps.BoxedState);
        }
    }

    private void Publish(long shed)
    {
        histories.Publish(History, ready, state, machines, shed);
        ready.Clear();
    }

    private double Since(long timestamp) => Math.Round(time.GetElapsedTime(startedAt, timestamp).TotalMilliseconds, 4);

    private Entry? BuildEntries(in QueuedEvent queued) => queued.Subject switch
    {
        QueuedFault(var fault, var during, var place, var at) => new("fault", 0, during, Since(at))
        {
            Name = Secrets.Clip(fault.Name)!,
            Place = Secrets.Clip(values.Label(place)),
            End = Since(at),
            Error = Describe(fault.Exception),
            Input = values.Read(fault.Kind),
        },
        Occurrence { Kind: OccurrenceKind.Step } step => Step(step, queued),
        var work => queued.Ended ? Finish((Occurrence)work, queued.Trace) : Start((Occurrence)work, queued.Trace),
    };

    private Entry Begin(Occurrence occurrence, ActivityTraceId trace)
    {
        var kind = occurrence.Kind switch
        {
            OccurrenceKind.Step => "step",
            OccurrenceKind.Thunk => "thunk",
            OccurrenceKind.Subscription => "subscription",
            _ => ((IAsyncEffect)occurrence.Subject).Kind switch { PendingKind.Request => "request", PendingKind.Delay => "delay", _ => "defer" },
        };
        return new(kind, occurrence.Id, occurrence.CauseId, Since(occurrence.BeganAt))
        {
            Name = Secrets.Clip(occurrence.Name)!,
            Place = Secrets.Clip(values.Label(ChildPath.Of(occurrence.Subject, occurrence.Place))),
            Key = Store.Key is null ? occurrence.Key : null,
            Trace = trace == default ? null : trace.ToHexString(),
            Input = occurrence.Subject switch
            {
                SendEffect send => values.Read(send.Message),
                ActionEffect or IPrintsOwnName => null,
                var subject => values.Read(subject),
            },
        };
    }

    private Entry Step(Occurrence step, in QueuedEvent queued)
    {
        var (before, skipped, failed) = (state, queued.Number - lastStep - 1, step.Error is not null);
        lastStep = queued.Number;
        state = failed ? state : states.Read(step.Value);
        var (moves, phaseChanges) = failed ? ([], []) : machines.Follow(step);
        var (output, changes) = (step.Effect is null or NoneEffect ? null : values.Read(step.Effect), state is null ? [] : Change.Between(before, state));
        return Begin(step, queued.Trace) with
        {
            Number = queued.Number,
            Skipped = skipped,
            End = Since(step.EndedAt),
            Error = step.Error is { } error ? Describe(error) : null,
            Arguments = StepArguments.Read(values, step, mayBeSecret: output is { HasSecret: true } || changes.Exists(change => change.Now.Any(node => node.HasSecret))),
            Output = output,
            Changes = changes,
            PhaseChanges = phaseChanges,
            Moves = moves,
        };
    }

    private Entry? Start(Occurrence work, ActivityTraceId trace)
    {
        // Past these limits an effect is left out until it ends.
        if (running.Count >= MaxRunning || runningBytes > histories.Limits.MaxBytes / 16)
        {
            History.OmitsRunning = true;
            return null;
        }

        var entry = Begin(work, trace);
        running[work.Id] = (work, entry);
        runningBytes += entry.Bytes;
        return entry;
    }

    private Entry Finish(Occurrence work, ActivityTraceId trace)
    {
        var entry = running.Remove(work.Id, out var known) ? known.Entry : Begin(work, trace);
        runningBytes = running.Count == 0 ? 0 : runningBytes - (known.Entry?.Bytes ?? 0);
        var answered = work is { Error: null, IsCancelled: false, Kind: not OccurrenceKind.Subscription, Subject: not IDelay };
        return entry with
        {
            End = Since(work.EndedAt),
            Cancelled = work.IsCancelled,
            Error = work.Error is { } error ? Describe(error) : null,
            Output = answered ? values.Read(work.Value, sensitive: Members.IsMarked(((work.Subject as IValueCarrier)?.Carried ?? work.Subject).GetType())) : null,
        };
    }
}
