using System.Runtime.CompilerServices;
using LanguageExt;

namespace Ferp.Functional;

/// <summary>The range of times that a timer takes.</summary>
internal static class Durations
{
    public static readonly TimeSpan Longest = TimeSpan.FromDays(49);

    /// <summary>A time to wait. One that has passed means now. In a list of subscriptions, one that is too long fails only when it is reached.</summary>
    public static TimeSpan Checked(TimeSpan time, [CallerArgumentExpression(nameof(time))] string? parameter = null) =>
        time <= Longest || LiveSubscriptions.IsListing ? time < TimeSpan.Zero ? TimeSpan.Zero : time : throw TooLong(time, parameter);

    /// <summary>A time limit. To .NET, minus one millisecond means no limit, and it must not be taken for one that has passed.</summary>
    public static TimeSpan Limit(TimeSpan limit) => limit != Timeout.InfiniteTimeSpan
        ? Checked(limit)
        : throw new ArgumentOutOfRangeException(nameof(limit), limit, "The limit is Timeout.InfiniteTimeSpan. For no limit, leave Timeout out.");

    /// <summary>
    /// How much of a wait for a time of day to give to one timer. A real timer counts whole milliseconds, and goes by neither a clock
    /// that is set nor a machine that sleeps, so the time of day is read again each minute.
    /// </summary>
    public static TimeSpan Part(TimeSpan left, TimeProvider time) => time == TimeProvider.System
        ? TimeSpan.FromMilliseconds(Math.Min(Math.Ceiling(left.TotalMilliseconds), 60_000))
        : left < Longest ? left : Longest;

    public static ArgumentOutOfRangeException TooLong(TimeSpan time, string? parameter) => new(parameter, time, $"The time must be at most {Longest.Days} days. Subscriptions.Deadline has no limit.");

    /// <summary>The next delay of a schedule. One that has grown past the range is cut to fit.</summary>
    public static TimeSpan? Next(IEnumerator<Duration> schedule) =>
        schedule.MoveNext() ? TimeSpan.FromMilliseconds(Math.Clamp((double)schedule.Current, 0, Longest.TotalMilliseconds)) : null;
}
