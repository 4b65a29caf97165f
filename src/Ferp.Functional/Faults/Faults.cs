using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>Work that was refused at a limit.</summary>
internal sealed class LimitException(string message) : InvalidOperationException(message);

/// <summary>Reports what went wrong in a store. It may be called on any thread, and never throws.</summary>
internal static class Faults
{
    private static readonly TimeSpan LongTimer = TimeSpan.FromMinutes(10);

    // It is kept apart from the store, since few stores ever need it.
    private static readonly ConditionalWeakTable<TurnLoop, ConcurrentDictionary<string, bool>> Warned = [];

    [ThreadStatic]
    private static bool refusing;

    /// <summary>Tells the watchers and the fault handler, or else standard error.</summary>
    /// <param name="loop">The store.</param>
    /// <param name="kind">What sort of thing failed.</param>
    /// <param name="subject">The thing that failed, for its name.</param>
    /// <param name="exception">What went wrong.</param>
    /// <param name="cause">A cursor's cause.</param>
    /// <param name="during">The occurrence that failed, if it is not the cause.</param>
    /// <param name="place">The child that it failed in.</param>
    public static void Report(
        this TurnLoop loop, FaultKind kind, object subject, Exception exception, object? cause = null, Occurrence? during = null, ChildPath? place = null)
    {
        if (loop.Commits?.Absorbs(kind, subject, exception, place) == true)
        {
            return;
        }

        var origin = Occurrence.OriginOf(cause);
        var fault = new Fault(exception is LimitException ? FaultKind.Limit : kind, Names.Of(subject), exception)
        {
            StoreKey = loop.Key,
            Cause = origin is null ? null : Names.Of(origin),
            Child = ChildPath.Of(subject, place)?.ToString(),
            Key = (subject as Sub ?? origin as Sub)?.Key is { } key ? Names.OfKey(key) : null,
        };
        loop.Watchers?.Fault(fault, during ?? cause as Occurrence);
        using var span = Correlate(during ?? cause);
        loop.Tell(loop.Options.OnFault, fault);
    }

    public static void Report(this TurnLoop loop, in Outcome failure, object? cause, Occurrence? during = null) =>
        loop.Report(failure.Kind, failure.Origin!, failure.Exception!, cause, during, failure.Place);

    /// <summary>Disposes a timer, which a user's clock made.</summary>
    public static void Discard(this TurnLoop loop, ITimer? timer)
    {
        try
        {
            timer?.Dispose();
        }
        catch (Exception exception)
        {
            loop.Report(FaultKind.Effect, nameof(TimeProvider), exception);
        }
    }

    public static void Warn(this TurnLoop loop, string warning, object? cause = null)
    {
        using var span = Correlate(cause);
        loop.Tell(loop.Options.OnWarning, loop.Key is { } key ? $"In the key '{Names.OfKey(key)}': {warning}" : warning);
    }

    /// <summary>Gives a warning once for a hosted app, or else once for a store. A rehearsal, which nobody hears, does not use it up.</summary>
    public static void WarnOnce(this TurnLoop loop, string warning, object? cause = null)
    {
        if (loop.Script is not { IsRecording: true } && (loop.Options.Findings?.Warned ?? Warned.GetOrAdd(loop, static _ => [])).TryAdd(warning, true))
        {
            loop.Warn(warning, cause);
        }
    }

    /// <summary>Warns, once for an app, of a timer that a durable store is likely to lose to a restart.</summary>
    public static void WarnIfLong(this TurnLoop loop, string timer, TimeSpan time)
    {
        if (time > LongTimer && loop.Commits is not null && loop.Options.Findings?.Warned.TryAdd(timer, true) != false)
        {
            loop.Warn($"This durable store waits {time} with {timer}, which is not stored. A restart loses the wait, so it never ends in a service " +
                "that is deployed more often than that. Use Subscriptions.Deadline, which is stored.");
        }
    }

    public static void ReportFullQueue(this TurnLoop loop, object refused)
    {
        // A fault handler that dispatches is refused as well, and hears of it only by the result.
        if (refusing)
        {
            return;
        }

        refusing = true;
        loop.Report(FaultKind.Limit, nameof(StoreOptions.MaxQueueLength), new LimitException(
            $"'{Names.Of(refused)}' was refused: {loop.Options.MaxQueueLength} turns are queued, the limit that " +
            "StoreOptions.MaxQueueLength sets. Raise it, or use DispatchAsync, which waits."));
        refusing = false;
    }

    public static ObjectDisposedException Stopped(this TurnLoop loop, string consequence) =>
        new(null, $"The store '{loop.Options.Name}' has stopped: {consequence}.");

    public static void Tell<T>(this TurnLoop loop, Action<T>? handler, T news) => Tell(loop.Name, handler, news);

    public static void Tell<T>(string? store, Action<T>? handler, T news)
    {
        try
        {
            if (handler is null)
            {
                Print(store, news);
            }
            else
            {
                handler(news);
            }
        }
        catch (Exception exception)
        {
            Print(store, news);
            Print(store, new Fault(FaultKind.Observer, news is Fault ? nameof(StoreOptions.OnFault) : nameof(StoreOptions.OnWarning), exception));
        }
    }

    /// <summary>Gives a log the trace of its cause where no caller's is current, as in a job.</summary>
    private static Activity? Correlate(object? cause) =>
        cause is Occurrence { Span: { IdFormat: ActivityIdFormat.W3C } span } && Activity.Current is null ? StandInSpan.Start(span.OperationName, span.Context) : null;

    private static void Print<T>(string? store, T news)
    {
        try
        {
            Console.Error.WriteLine($"Ferp store '{store}': {news}");
        }
        catch (Exception)
        {
            // Standard error is the last resort. If it is closed, or the exception cannot print, the store must still go on.
        }
    }
}
