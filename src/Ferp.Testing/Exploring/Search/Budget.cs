using System.Diagnostics;

namespace Ferp.Testing;

/// <summary>The time and memory that a search may take.</summary>
internal sealed class Budget(TimeSpan time, long bytes)
{
    private const int MovesPerLook = 16;

    private readonly long began = Stopwatch.GetTimestamp();
    private readonly long heap = GC.GetTotalMemory(forceFullCollection: false);
    private long nextWeighing = GC.GetAllocatedBytesForCurrentThread() + bytes;
    private int calls;

    /// <summary>What ran out, once something has.</summary>
    public string? Lack { get; private set; }

    public bool IsSpent()
    {
        if (Lack is null && ++calls % MovesPerLook == 0 && Stopwatch.GetElapsedTime(began) > time)
        {
            Lack = $"its {Show.Time(time)} of time";
        }

        // The heap cannot have grown by more than was allocated, so it is seldom weighed. Garbage is collected only before giving up.
        if (Lack is null && GC.GetAllocatedBytesForCurrentThread() is var allocated && allocated > nextWeighing)
        {
            var room = bytes - (GC.GetTotalMemory(forceFullCollection: false) - heap) is > 0 and var left ? left : bytes - (GC.GetTotalMemory(forceFullCollection: true) - heap);
            (nextWeighing, Lack) = (allocated + Math.Max(room, bytes / 8), room > 0 ? null : $"its {Show.Count(bytes, "byte")} of memory");
        }

        return Lack is not null;
    }
}

/// <summary>Ends a search in the middle of a schedule. It is thrown only between turns, so no code of the app's sees it.</summary>
internal sealed class BudgetSpentException : Exception;
