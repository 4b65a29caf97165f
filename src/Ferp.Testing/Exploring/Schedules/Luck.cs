namespace Ferp.Testing;

/// <summary>What is decided while a move is being made: the world's choices, and the fate of its commits. The move carries both.</summary>
internal sealed class Luck
{
    /// <summary>A move's choices are the digits of one number, each in the base of its options.</summary>
    public const long MaxChoices = 1L << 50;

    private const int Fates = 4;

    private long choice;
    private int mishap;

    /// <summary>Whether a move is being made, as opposed to a turn that the store had queued.</summary>
    public bool IsOpen { get; private set; }

    /// <summary>How many options each choice of the latest move had.</summary>
    public List<int> Options { get; } = [];

    /// <summary>How many commits the latest move made.</summary>
    public int Commits { get; private set; }

    /// <summary>What went wrong with one of them.</summary>
    public CommitFate Fate { get; private set; }

    private long Combinations { get; set; } = 1;

    /// <summary>The number by which a move gives a fate to one of its commits, counted from zero.</summary>
    public static int Mishap(CommitFate fate, int commit) => (int)fate + (commit * Fates);

    public void Open(in Move move)
    {
        (choice, mishap, IsOpen, Combinations, Commits, Fate) = (move.Choice, move.Mishap, true, 1, 0, CommitFate.Lands);
        Options.Clear();
    }

    public void Close() => IsOpen = false;

    /// <summary>Leaves the move with only as much of its luck as was used.</summary>
    public void Close(ref Move move) => (IsOpen, move.Choice, move.Mishap) = (false, Combinations == 1 ? 0 : choice % Combinations, Fate is CommitFate.Lands ? 0 : mishap);

    public int Choose(int options)
    {
        var chosen = (int)(choice / Combinations % options);
        Combinations *= Combinations <= MaxChoices / options ? options : throw new WorldMisuseException("One move has made too many choices: their combinations are over 2^50.");
        Options.Add(options);
        return chosen;
    }

    public CommitFate NextCommit(Func<CommitFate, bool> isPossible) =>
        IsOpen && Commits++ == mishap / Fates && (CommitFate)(mishap % Fates) is var fate and not CommitFate.Lands && isPossible(fate) ? Fate = fate : CommitFate.Lands;
}
