namespace Ferp.Soak;

/// <summary>Prints each finding, and remembers whether any was wrong.</summary>
internal sealed class Checks
{
    public bool Failed { get; private set; }

    public static long Heap => GC.GetTotalMemory(forceFullCollection: true);

    public static string Megabytes(long bytes) => $"{bytes / 1e6:F1} MB";

    public void That(bool holds, string finding)
    {
        Failed |= !holds;
        Console.WriteLine($"{(holds ? "ok    " : "FAILED")} {finding}");
    }

    /// <summary>Two counts agree, and there was something to count.</summary>
    public void Equal(long expected, long actual, string what) => That(expected == actual && expected > 0, $"{what}: {actual:N0} of {expected:N0}");
}
