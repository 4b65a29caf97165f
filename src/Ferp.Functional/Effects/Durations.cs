using System.Runtime.CompilerServices;
using LanguageExt;

namespace Ferp.Functional;

/// <summary>The range of times that a timer takes.</summary>
internal static class Durations
{
    public static readonly TimeSpan Longest = TimeSpan.FromDays(49);

    public static TimeSpan Checked(TimeSpan time, [CallerArgumentExpression(nameof(time))] string? parameter = null) =>
        time >= TimeSpan.Zero && time <= Longest
            ? time
            : throw new ArgumentOutOfRangeException(parameter, time, $"The time must be between zero and {Longest.Days} days.");

    /// <summary>The next delay of a schedule. One that has grown past the range is cut to fit.</summary>
    public static TimeSpan? Next(IEnumerator<Duration> schedule) =>
        schedule.MoveNext() ? TimeSpan.FromMilliseconds(Math.Clamp((double)schedule.Current, 0, Longest.TotalMilliseconds)) : null;
}
