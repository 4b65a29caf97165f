using System.Diagnostics;
using Ferp.Functional;

namespace Ferp.DevTools;

/// <summary>Something that a store told, not yet looked into.</summary>
/// <param name="Subject">An <see cref="Occurrence"/> or a <see cref="NotedFault"/>.</param>
/// <param name="Ended">Whether the occurrence had ended.</param>
/// <param name="Trace">The ambient trace when it began.</param>
/// <param name="Number">A step's number, from 1, or else 0.</param>
/// <param name="Bytes">What a step allocated, which is about the most that this note can be keeping alive.</param>
/// <param name="Turn">Numbers the turn that was running, from 1, without keeping it alive.</param>
internal readonly record struct Note(object Subject, bool Ended, ActivityTraceId Trace = default, long Number = 0, long Bytes = 0, long Turn = 0)
{
    public int Steps => Number > 0 ? 1 : 0;
}

internal sealed record NotedFault(Fault Fault, long During, long At);

/// <summary>All that recording does on a store's own thread: a bounded queue of references, which sheds its oldest.</summary>
internal sealed class Inbox(TurnLoop store, RecorderOptions limits, Pacer pacer)
{
    private readonly Lock gate = new();
    private readonly int capacity = Math.Clamp(2 * limits.MaxSteps, 10_000, 200_000);

    // More steps than history keeps would only be read to be dropped, and the collector would copy them meanwhile.
    private readonly int maxSteps = Math.Max(limits.MaxSteps, 10_000);
    private Queue<Note> notes = [];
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
            Add(new(occurrence, Ended: false, trace));
        }
    }

    public void Ended(Occurrence occurrence, StoreWatcher watcher)
    {
        if (occurrence.Kind is OccurrenceKind.Step)
        {
            var allocated = step.Thread == Environment.CurrentManagedThreadId ? GC.GetAllocatedBytesForCurrentThread() - step.Allocated : 0;
            Add(new(occurrence, Ended: true, step.Trace, ++steps, Math.Min(allocated, limits.MaxBytes / 4)));
        }
        else
        {
            Add(new(occurrence, Ended: true, occurrence[watcher] as ActivityTraceId? ?? default));
        }
    }

    public void Faulted(Fault fault, Occurrence? during) => Add(new(new NotedFault(fault, during?.Id ?? 0, store.Now), Ended: true));

    /// <summary>Swaps the notes for an empty queue. Every turn among them is whole, apart from the one that is still running.</summary>
    public (Queue<Note> Notes, long Running, long Shed) Take(Queue<Note> empty)
    {
        lock (gate)
        {
            var taken = (notes, store.TurnNumber, shed);
            (notes, waitingSteps, bytes, shed) = (empty, 0, 0, 0);
            return taken;
        }
    }

    private void Add(in Note note)
    {
        lock (gate)
        {
            (waitingSteps, bytes) = (waitingSteps + note.Steps, bytes + note.Bytes);
            while (notes.Count >= capacity || waitingSteps > maxSteps || bytes > limits.MaxBytes)
            {
                var oldest = notes.Dequeue();
                (waitingSteps, bytes) = (waitingSteps - oldest.Steps, bytes - oldest.Bytes);
                shed++;
            }

            notes.Enqueue(note with { Turn = store.TurnNumber });
        }

        pacer.Wake();
    }
}
