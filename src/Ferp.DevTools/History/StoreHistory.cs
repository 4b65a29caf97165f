namespace Ferp.DevTools;

/// <summary>What is kept of one store. The history buffer's lock guards it.</summary>
internal sealed class StoreHistory(long id, string name, DateTimeOffset started, int maxSteps)
{
    private const int EntriesPerStep = 5;

    private long entryBytes;
    private int steps;

    public long Id => id;

    public string Name { get; set; } = name;

    public string? Key { get; set; }

    /// <summary>Whether some effects were left out until they ended, for lack of room.</summary>
    public bool OmitsRunning { get; set; }

    public bool OmitsMoves { get; set; }

    public DateTimeOffset Started => started;

    /// <summary>Tells the store's time, in milliseconds since it started.</summary>
    public required Func<double> Clock { get; set; }

    public bool IsStopped { get; set; }

    /// <summary>The state after the last of the finished steps.</summary>
    public Node? State { get; set; }

    public Node? Phases { get; set; }

    public List<(long Seq, Chart Chart)> Charts { get; } = [];

    /// <summary>What has ended, in the order that it did.</summary>
    public Queue<(Entry Entry, long Bytes)> Finished { get; } = [];

    public Dictionary<long, (Entry Entry, long Bytes)> Running { get; } = [];

    /// <summary>The sequence numbers of its first news, of its latest, and of the latest entry to be dropped.</summary>
    public (long First, long Last, long Dropped) Seq { get; private set; }

    /// <summary>How many entries have been dropped, or were shed before they were read.</summary>
    public long Dropped { get; set; }

    public long Bytes => entryBytes + (State?.Bytes ?? 0) + (Phases?.Bytes ?? 0);

    public void Touch(long seq) => Seq = Seq with { First = Seq.First == 0 ? seq : Seq.First, Last = seq };

    public void Add(Entry entry)
    {
        var bytes = entry.Bytes;
        entryBytes += bytes - (Running.Remove(entry.Id, out var earlier) ? earlier.Bytes : 0);
        if (entry.End is null)
        {
            Running[entry.Id] = (entry, bytes);
            return;
        }

        Finished.Enqueue((entry, bytes));
        steps += entry.Number > 0 ? 1 : 0;
        while (steps > maxSteps || Finished.Count > (long)EntriesPerStep * maxSteps)
        {
            DropOldest();
        }
    }

    public void DropOldest()
    {
        var (entry, bytes) = Finished.Dequeue();
        entryBytes -= bytes;
        steps -= entry.Number > 0 ? 1 : 0;
        Seq = Seq with { Dropped = entry.Seq };
        Dropped++;
    }
}
