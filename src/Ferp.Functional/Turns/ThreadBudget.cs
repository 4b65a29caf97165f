namespace Ferp.Functional;

/// <summary>How long a borrowed thread goes on running queued turns before the thread pool takes over.</summary>
internal struct ThreadBudget
{
    private const int MaxTurns = 10_000;
    private const int OthersMilliseconds = 5;
    private const int OwnMilliseconds = 500;

    private int turns;
    private long began;
    private bool servedOthers;

    public bool IsOverAfter(Turn turn)
    {
        var now = Environment.TickCount64;
        if (turns++ == 0)
        {
            began = now;
        }

        servedOthers |= turn.Foreign;
        return turns > MaxTurns || now - began > (servedOthers ? OthersMilliseconds : OwnMilliseconds);
    }
}
