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

    /// <summary>Whether the store is durable. It then applies the actions of thousands of turns ahead, so half the turns are kept for that.</summary>
    public bool Rehearses { get; init; }

    /// <summary>Counts a turn that came from the queue, before it runs.</summary>
    public Turn Spend(Turn turn)
    {
        began = turns++ == 0 ? Environment.TickCount64 : began;
        servedOthers |= turn.Foreign;
        return turn;
    }

    public readonly bool IsSpent =>
        turns >= (Rehearses ? MaxTurns / 2 : MaxTurns) || (turns > 0 && Environment.TickCount64 - began > (servedOthers ? OthersMilliseconds : OwnMilliseconds));
}
