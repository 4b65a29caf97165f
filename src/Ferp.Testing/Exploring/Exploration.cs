using LanguageExt;

namespace Ferp.Testing;

/// <summary>What a search tried, what it covered, and the failure that it found, if any.</summary>
public sealed class Exploration
{
    internal Exploration()
    {
    }

    /// <summary>The shrunk failure, or null if every schedule passed.</summary>
    public ExplorationFailure? Failure { get; internal set; }

    /// <summary>How many schedules were tried, not counting those of shrinking.</summary>
    public long Schedules { get; internal set; }

    /// <summary>How many steps those schedules had in all.</summary>
    public long Steps { get; internal init; }

    /// <summary>The seed of a random search.</summary>
    public int? Seed { get; internal set; }

    /// <summary>Whether an exhaustive search tried every schedule within its bounds, and all passed. <see cref="LeftOut"/> says what lies outside them.</summary>
    public bool Exhausted { get; internal set; }

    /// <summary>What an exhaustive search did not try, a sentence for each. If it is empty and the search was exhausted, nothing that was described can break a property.</summary>
    public IReadOnlyList<string> LeftOut { get; internal set; } = [];

    /// <summary>Whether the search stopped early, for lack of time or memory. See <see cref="Explorer{TState}.Within"/>.</summary>
    public bool RanOutOfBudget { get; internal init; }

    /// <summary>How often each action was applied.</summary>
    public Map<string, long> Actions { get; internal init; }

    /// <summary>How often each type of request, and each piece of deferred work, was started.</summary>
    public Map<string, long> Requests { get; internal init; }

    /// <summary>
    /// How often each transition was taken, of every state machine that moved at all. The keys read
    /// <c>Order: Open --Pay--> Paying</c>, and one that was never taken has a count of zero.
    /// </summary>
    public Map<string, long> Transitions { get; internal init; }

    /// <summary>What the search could not reach or use, and the store's own warnings.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    internal string Summary { get; set; } = "";

    internal string Coverage { get; init; } = "";

    /// <summary>The failure's story, or else a report of what was covered.</summary>
    public override string ToString() => Failure is null ? $"{Summary}\n{Coverage}".TrimEnd() : $"{Failure}\n{Summary}".TrimEnd();
}

/// <summary>Thrown when an exploration finds a failure. The message is its story.</summary>
public sealed class ExplorationException : Exception
{
    internal ExplorationException(Exploration exploration)
        : base(exploration.ToString(), exploration.Failure!.Exception) => Failure = exploration.Failure;

    /// <summary>What was found.</summary>
    public ExplorationFailure Failure { get; }
}
