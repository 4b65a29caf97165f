using System.Diagnostics;
using Ferp.Functional;

namespace Ferp.DevTools;

/// <summary>Something that a store told, not yet looked into.</summary>
/// <param name="Subject">An <see cref="Occurrence"/> or a <see cref="QueuedFault"/>.</param>
/// <param name="Ended">Whether the occurrence had ended.</param>
/// <param name="Trace">The ambient trace when it began.</param>
/// <param name="Number">A step's number, from 1, or else 0.</param>
/// <param name="Bytes">About the most that this event can be keeping alive: what a step allocated, and what it or an effect was given.</param>
/// <param name="Turn">Numbers the turn that was running, from 1, without keeping it alive.</param>
internal readonly record struct QueuedEvent(object Subject, bool Ended, ActivityTraceId Trace = default, long Number = 0, long Bytes = 0, long Turn = 0)
{
    public int Steps => Number > 0 ? 1 : 0;
}

internal sealed record QueuedFault(Fault Fault, long During, ChildPath? Place, long At);

/// <summary>All that recording does on a store's own thread: a bounded queue of references, which sheds its oldest.</summary>
internal sealed class EventQueue(TurnLoop store, RecorderOptions limits, ThrottledWorker worker)
{
    private readonly Lock gate = new();
    private readonly int capacity = Math.Clamp(2 * limits.MaxSteps, 10_000, 200_000);

    // More steps than history keeps would only be read to be dropped, and the collector would copy them meanwhile.
    private readonly int maxSteps = Math.Max(limits.MaxSteps, 10_000);
    private readonly PayloadSizes payloads = new(limits.MaxBytes / 8);
    private Queue<QueuedEvent> events = [];
    private int waitingSteps;
    private long bytes;
    private long shed;
    private long steps;
    private (ActivityTraceId Trace, int Thread, long Allocated) step;

    public void Began(Occurrence occurrence, StoreWatcher watcher)
    {
        var inherited = occurrence.Kind is OccurrenceKind.Delay or OccurrenceKind.Subscription ? occurrence.Cause?[watcher] as ActivityTraceId? : null;
        var trace = inherited ?? Activity.Current?.TraceId ?? occurrence.Sender.TraceId;
        occurrence[watcher] = trace == default ? null : trace;
        if (occurrence.Kind is OccurrenceKind.Step)
        {
            step = (trace, Environment.CurrentManagedThreadId, GC.GetAllocatedBytesForCurrentThread());
        }
        else
        {
            Add(new(occurrence, Ended: false, trace, Bytes: occurrence.Kind is OccurrenceKind.Request ? payloads.Weigh(occurrence.Subject) : 0));
        }
    }

    public void Ended(Occurrence occurrence, StoreWatcher watcher)
    {
        if (occurrence.Kind is OccurrenceKind.Step)
        {
            var allocated = step.Thread == Environment.CurrentManagedThreadId ? GC.GetAllocatedBytesForCurrentThread() - step.Allocated : 0;
            Add(new(occurrence, Ended: true, step.Trace, ++steps, Math.Min(allocated + payloads.Weigh(occurrence.Subject), limits.MaxBytes / 4)));
        }
        else
        {
            Add(new(occurrence, Ended: true, occurrence[watcher] as ActivityTraceId? ?? default, Bytes: payloads.Weigh(occurrence.Value)));
        }
    }

    public void Faulted(Fault fault, Occurrence? during) => Add(new(new QueuedFault(fault, during?.Id ?? 0, during is null ? null : ChildPath.Of(during.Subject, during.Place), store.Now), Ended: true));

    /// <summary>Swaps the events for an empty queue. Every turn among them is whole, apart from the one that is still running.</summary>
    public (Queue<QueuedEvent> Events, long Running, long Shed) Take(Queue<QueuedEvent> empty)
    {
        lock (gate)
        {
            var taken = (events, store.TurnNumber, shed);
            (events, waitingSteps, bytes, shed) = (empty, 0, 0, 0);
            return taken;
        }
    }

    private void Add(in QueuedEvent queued)
    {
        lock (gate)
        {
            (waitingSteps, bytes) = (waitingSteps + queued.Steps, bytes + queued.Bytes);
            while (events.Count >= capacity || waitingSteps > maxSteps || bytes > limits.MaxBytes)
            {
                var oldest = events.Dequeue();
                (waitingSteps, bytes) = (waitingSteps - oldest.Steps, bytes - oldest.Bytes);
                shed++;
            }

            events.Enqueue(queued with { Turn = store.TurnNumber });
        }

        worker.Wake();
    }
}
