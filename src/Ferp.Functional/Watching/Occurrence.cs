using System.Diagnostics;
using LanguageExt.Common;

namespace Ferp.Functional;

internal enum OccurrenceKind
{
    Step,
    Thunk,

    /// <summary>A request, a defer or a delay: the subject is an <see cref="IWaiting"/>.</summary>
    Wait,

    /// <summary>One run of a source, from its start to its cleanup.</summary>
    Subscription,
}

/// <summary>Something that a store does, from when it begins until it ends. Times are timestamps of the store's clock.</summary>
internal sealed class Occurrence(WatcherSet watchers, int audience, long? beganAt)
{
    /// <summary>Which of the store's watchers saw it begin, one bit each.</summary>
    public int Audience => audience;

    public Loop Store => watchers.Loop;

    /// <summary>Counts up from 1 within a store.</summary>
    public required long Id { get; init; }

    public required OccurrenceKind Kind { get; init; }

    /// <summary>The effect or the <see cref="Sub"/>.</summary>
    public required object Subject { get; init; }

    public string Name => Names.Of(Subject);

    public Place? Place { get; init; }

    /// <summary>What led to it, or null for a dispatch. It is let go once it has begun, so that a loop keeps no history alive.</summary>
    public Occurrence? Cause { get; set; }

    /// <summary>The id of what led to it, or 0.</summary>
    public long CauseId { get; init; }

    /// <summary>The action or subscription that this is, or else the latest one that led to it.</summary>
    public object? Origin { get; init; }

    /// <summary>When its turn was accepted, if it is the first occurrence of that turn.</summary>
    public long? QueuedAt { get; init; }

    /// <summary>Whether its times were taken. A wait's always are, and the rest when a watcher is <see cref="Watcher.Timed"/>.</summary>
    public bool IsTimed { get; } = beganAt.HasValue;

    public long BeganAt { get; } = beganAt.GetValueOrDefault();

    public long EndedAt { get; private set; }

    public bool IsCancelled { get; private set; }

    public Error? Error { get; private set; }

    /// <summary>A step's new state, or an effect's result.</summary>
    public object? Value { get; private set; }

    /// <summary>The state before a step.</summary>
    public object? Previous { get; private set; }

    /// <summary>The effect that a step returned.</summary>
    public Eff? Effect { get; private set; }

    /// <summary>The span that was current where a subscription raised the event that this begins with.</summary>
    public ActivityContext Sender => SenderSpan?.Context ?? default;

    public Activity? SenderSpan { private get; init; }

    /// <summary>Telemetry's own: the span of this occurrence.</summary>
    public Activity? Span { get; set; }

    /// <summary>Telemetry's own: the parent for whatever this leads to, and how many spans deep that is in its trace.</summary>
    public (ActivityContext Context, int Depth) Trace { get; set; }

    /// <summary>The action or subscription behind a strand's cause.</summary>
    public static object? OriginOf(object? cause) => cause is Occurrence occurrence ? occurrence.Origin : cause;

    public void End(in Outcome outcome, long? at = null)
    {
        (Value, Error, EndedAt) = (outcome.Value, outcome.Error, at ?? (IsTimed ? Store.Now : 0));
        watchers.End(this);
    }

    public void EndStep(object? previous, object? state, Eff effect)
    {
        (Previous, Effect) = (previous, effect);
        End(Outcome.Success(state));
    }

    public void Cancel()
    {
        IsCancelled = true;
        End(default);
    }
}
