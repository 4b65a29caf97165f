using LanguageExt;

namespace Ferp.Functional;

/// <summary>How requests in the outbox are tried.</summary>
public sealed record OutboxOptions
{
    internal static OutboxOptions Default { get; } = new();

    /// <summary>
    /// The delays between tries. When it ends, the request is parked. The default makes 20 tries in about 100 minutes: the delay doubles
    /// from a second up to ten minutes.
    /// </summary>
    public Schedule Retry { get; init; } = Schedule.exponential(1000) | Schedule.maxDelay(600_000) | Schedule.recurs(19);

    /// <summary>How long one try may take before it is cancelled, and counts as failed. The default is five minutes.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromMinutes(5);

    /// <summary>How many requests and messages one durable store or key may owe before it refuses callers that would add more. The default is 10,000.</summary>
    public int MaxLength { get; init; } = 10_000;

    /// <summary>The wait after a number of tries, or null if there is to be no other.</summary>
    internal TimeSpan? DelayAfter(int tries)
    {
        using var rest = Retry.Run().Skip(tries - 1).GetEnumerator();
        return tries < 1 ? TimeSpan.Zero : Durations.Next(rest);
    }

    internal string? Problem() =>
        Retry is null ? "Outbox.Retry must not be null. Leave it unset for the default."
        : Timeout <= TimeSpan.Zero || Timeout > Durations.Longest ? $"Outbox.Timeout must be above zero and at most {Durations.Longest.Days} days, but is {Timeout}."
        : MaxLength < 1 ? $"Outbox.MaxLength must be at least 1, but is {MaxLength}."
        : null;
}
