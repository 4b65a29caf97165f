using System.Diagnostics;
using Ferp.Functional;

namespace Ferp.Telemetry;

/// <summary>Gives each action, and each effect that does work, a span whose parent is its cause.</summary>
internal sealed class Spans(StoreWatcher watcher, FerpTelemetryOptions options)
{
    /// <summary>The depth of a cause whose consequences each begin a trace.</summary>
    private const int Cut = int.MaxValue;

    private static readonly ActivitySource Source = new(Conventions.Source, Conventions.Version);
    private static readonly object[] Depths = [.. Enumerable.Range(0, 128)];

    public static bool Enabled => Source.HasListeners();

    public void Begin(Occurrence occurrence)
    {
        if (!Enabled)
        {
            return;
        }

        var ambient = Activity.Current;
        var depth = DepthAfter(occurrence.Cause, ambient, out var parent);
        if (Conventions.WorkOf(occurrence) is not { } work)
        {
            // A delay passes its cause on. So does a job, whose runs count as depth, since it may be retried for ever.
            // Any other subscription has events without end, so it passes on only a link.
            occurrence[watcher] = new Trace(parent, occurrence.Kind is OccurrenceKind.Delay ? depth : occurrence.IsJob && depth < options.MaxTraceDepth ? depth + 1 : Cut);
            return;
        }

        Open(occurrence, work, parent, depth, ambient);
    }

    public void End(Occurrence occurrence)
    {
        if (occurrence is { Kind: OccurrenceKind.Delay, Error: not null } && occurrence[watcher] is Trace waited)
        {
            // Nothing else would show a timeout that came while there was no work, as between two tries.
            Open(occurrence, Conventions.WorkOf(occurrence)!, waited.Parent, waited.Depth, Activity.Current);
        }

        using var span = SpanOf(occurrence);
        if (span is not { IsAllDataRequested: true })
        {
            return;
        }

        if (occurrence.Error is { } error)
        {
            Record(span, error.ToException());
        }
        else if (occurrence.IsCancelled)
        {
            span.AddTag(Conventions.Cancelled, Conventions.True);
        }
        else if (occurrence.Kind is OccurrenceKind.Step)
        {
            options.EnrichWithState?.Invoke(span, occurrence.Value);
        }

        if (occurrence.Duration is not { } took || occurrence.Store.TimeProvider != TimeProvider.System)
        {
            return;
        }

        if (occurrence.Kind is OccurrenceKind.Request or OccurrenceKind.Defer)
        {
            // The work ended when its outcome was queued, not when the store came to it.
            span.SetEndTime(span.StartTimeUtc + took);
        }
        else if (DateTime.UtcNow - took is var began && began < span.StartTimeUtc)
        {
            // A durable store tells of a step only once it is stored, and the span covers that wait.
            span.SetStartTime(began);
        }
    }

    /// <summary>Gives a span of its own to a fault that no action's or effect's span records.</summary>
    public void Fault(WatchedStore store, Fault fault, Occurrence? during)
    {
        var recorded = during is { Kind: OccurrenceKind.Step } && fault.Kind is FaultKind.Action or FaultKind.Commit && SpanOf(during) is { IsStopped: false }
            || (during is { Kind: not OccurrenceKind.Subscription, Error: { } error } && Conventions.WorkOf(during) is not null && IsSame(error.ToException(), fault.Exception));
        if (!Enabled || recorded)
        {
            return;
        }

        var ambient = Activity.Current;
        var depth = DepthAfter(during, ambient, out var parent);
        using (var span = Start($"fault {fault.Name}", Subject(store, during?.Key ?? store.Key, fault.Child), ref parent, ref depth, null, ambient))
        {
            if (span is { IsAllDataRequested: true })
            {
                span.AddTag(Conventions.FaultKindName, Conventions.Of(fault.Kind)).AddTag(Conventions.FaultName, fault.Name);
                Record(span, fault.Exception);
            }
        }

        Activity.Current = ambient is { IsStopped: false } ? ambient : null;
    }

    private void Open(Occurrence occurrence, string work, ActivityContext parent, int depth, Activity? ambient)
    {
        var name = occurrence.Name;
        var span = Start(SpanNames.Of(work, name), Subject(occurrence.Store, occurrence.Key, occurrence.Child), ref parent, ref depth, occurrence, ambient);
        occurrence[watcher] = span?.Source == Source ? span : new Trace(parent, depth, span);
        if (span is not { IsAllDataRequested: true })
        {
            return;
        }

        if (occurrence.Kind is OccurrenceKind.Step)
        {
            span.AddTag(Conventions.ActionName, name);
            return;
        }

        span.AddTag(Conventions.EffectName, name).AddTag(Conventions.EffectKind, work);
        if (occurrence.Kind is OccurrenceKind.Request)
        {
            options.EnrichWithRequest?.Invoke(span, (Eff)occurrence.Input!);
        }
    }

    /// <summary>What a span is about. These tags are there before it starts, so that a sampler sees them.</summary>
    private static KeyValuePair<string, object?>[] Subject(WatchedStore store, string? key, string? child) => (store.KeysInTraces, key, child) switch
    {
        (false, _, _) or (_, null, null) => [new(Conventions.StoreName, store.Name)],
        (_, _, null) => [new(Conventions.StoreName, store.Name), new(Conventions.StoreKey, key)],
        (_, null, _) => [new(Conventions.StoreName, store.Name), new(Conventions.Child, child)],
        _ => [new(Conventions.StoreName, store.Name), new(Conventions.StoreKey, key), new(Conventions.Child, child)],
    };

    private static bool IsSame(Exception left, Exception right) => left == right || (left.GetType() == right.GetType() && left.Message == right.Message);

    private static void Record(Activity span, Exception exception) =>
        span.SetStatus(ActivityStatusCode.Error, exception.Message).AddTag(Conventions.ErrorType, Conventions.TypeOf(exception)).AddException(exception);

    private Activity? SpanOf(Occurrence occurrence) => occurrence[watcher] is var note && note is Trace trace ? trace.Carrier : (Activity?)note;

    /// <summary>The parent of what a cause leads to, and its depth. For a dispatch it is the caller's span, which may itself be under one of ours.</summary>
    private int DepthAfter(Occurrence? cause, Activity? ambient, out ActivityContext parent)
    {
        switch (cause?[watcher])
        {
            case Activity own:
                parent = own.Context;
                return own.GetTagItem(Conventions.Depth) as int? ?? 1;
            case Trace { Depth: > 0 } trace:
                parent = trace.Parent;
                return trace.Depth;
        }

        parent = ambient?.Context ?? default;
        for (var span = ambient; span is not null; span = span.Parent)
        {
            if (span.GetTagItem(Conventions.Depth) is int depth)
            {
                return depth;
            }
        }

        return 0;
    }

    private static ActivityLink[]? Links(ActivityContext cause, ActivityContext sender) => (cause != default, sender != default && sender != cause) switch
    {
        (true, true) => [new(cause), new(sender)],
        (true, false) => [new(cause)],
        (false, true) => [new(sender)],
        _ => null,
    };

    private Activity? Start(string name, KeyValuePair<string, object?>[] tags, ref ActivityContext parent, ref int depth, Occurrence? occurrence, Activity? ambient)
    {
        ActivityLink[]? links = null;
        if (depth >= options.MaxTraceDepth)
        {
            // A key's deadline has begun the new trace already, since its turn was stored first.
            var sender = occurrence?.Sender ?? default;
            (links, parent, depth) = occurrence is { Key: not null, Cause.IsDeadline: true } ? (Links(parent, default), sender, 0) : (Links(parent, sender), default, 0);
        }

        depth++;

        // A span keeps the one that was current when it started, so a loop through dispatches would keep them all.
        if (ambient is not null)
        {
            Activity.Current = null;
        }

        var span = Source.StartActivity(name, ActivityKind.Internal, parent, tags, links);
        if (span is null && (parent == default || (ambient is { Recorded: true, IsStopped: false } && ambient.Context == parent)))
        {
            Activity.Current = parent == default ? null : ambient;
            return null;
        }

        span ??= StandInSpan.Start(name, parent);
        span.AddTag(Conventions.Depth, depth < Depths.Length ? Depths[depth] : depth);
        return ambient is null ? span : WithBaggage(span, ambient);
    }

    private static Activity WithBaggage(Activity span, Activity from) =>
        from.Baggage.Reverse().Aggregate(span, static (span, item) => span.AddBaggage(item.Key, item.Value));

    /// <summary>The note on an occurrence that has no span to be its note: the parent for whatever it leads to, and how many spans deep that is.</summary>
    private sealed record Trace(ActivityContext Parent, int Depth, Activity? Carrier = null);
}
