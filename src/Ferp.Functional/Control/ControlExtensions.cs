using LanguageExt;
using LanguageExt.Common;

namespace Ferp.Functional;

/// <summary>Operators that decide when an effect runs and when it ends. Keys compare by value, within one store and one child.</summary>
public static class ControlExtensions
{
    /// <summary>Runs under a key, beside any others there, so that <see cref="Effects.Cancel"/> can end it.</summary>
    public static Eff Cancellable(this Eff effect, object key) => Keyed(effect, key, supersedes: false);

    /// <summary>Cancels whatever runs under the key, then runs under it: the latest wins.</summary>
    public static Eff Latest(this Eff effect, object key) => Keyed(effect, key, supersedes: true);

    /// <summary>Runs once the key has been quiet for a time. A newer effect under the key cancels this one, waiting or running.</summary>
    public static Eff Debounce(this Eff effect, object key, TimeSpan quiet) =>
        new DelayFx<Eff>(Durations.Checked(quiet), Effects.Required(effect)) { GivenName = "Debounce" }.Latest(key);

    /// <summary>Runs at once under the key, unless another throttled effect did less than an interval ago: then it is dropped.</summary>
    public static Eff Throttle(this Eff effect, object key, TimeSpan interval) =>
        new ThrottleEffect(Keyed(effect, key, supersedes: false), Durations.Checked(interval));

    /// <summary>If there is no value in time, cancels the work and fails with <see cref="Errors.TimedOut"/>.</summary>
    public static Fx<T> Timeout<T>(this Fx<T> source, TimeSpan limit) => new TimeoutFx<T>(Effects.Required(source), Durations.Limit(limit));

    /// <summary>If the whole effect has not finished in time, cancels it and fails with <see cref="Errors.TimedOut"/>.</summary>
    public static Eff Timeout(this Eff effect, TimeSpan limit) => effect.ToFx().Timeout(limit);

    /// <summary>After a failure, waits for the schedule's next delay and runs again. When the schedule ends, the last failure stands. Keys inside it are kept while it waits.</summary>
    /// <param name="source">What to try.</param>
    /// <param name="schedule">The delays between tries.</param>
    /// <param name="when">Which errors are worth another try. The default is all.</param>
    public static Fx<T> Retry<T>(this Fx<T> source, Schedule schedule, Func<Error, bool>? when = null) =>
        new RetryFx<T>(Effects.Required(source), schedule ?? throw new ArgumentNullException(nameof(schedule)), when);

    /// <summary>Runs the whole effect again, on a schedule, if any part of it fails.</summary>
    public static Eff Retry(this Eff effect, Schedule schedule, Func<Error, bool>? when = null) => effect.ToFx().Retry(schedule, when);

    private static KeyedEffect Keyed(Eff effect, object key, bool supersedes) =>
        new(Effects.Required(effect), key ?? throw new ArgumentNullException(nameof(key)), supersedes);
}
