using System.Diagnostics;

namespace Ferp.Persistence;

/// <summary>Carries a trace through the outbox.</summary>
internal static class KeySpans
{
    // The source that AddFerpInstrumentation listens to.
    private static readonly ActivitySource Source = new("Ferp", typeof(KeySpans).Assembly.GetName().Version?.ToString(3));

    /// <summary>A turn is stored before its steps have spans, so what it sends on needs one from before.</summary>
    public static Activity? StartIfNone(string verb, string kind) => Source.HasListeners() && Activity.Current is null ? Source.StartActivity($"{verb} {kind}") : null;

    /// <summary>Makes a span under the one that a row follows from the current one. If nobody listens, it only passes the trace on.</summary>
    public static Activity? Continue(OutboxRow row, string name)
    {
        Activity.Current = null;
        var isTraced = ActivityContext.TryParse(row.Trace, null, isRemote: true, out var parent);
        return Source.StartActivity(name, ActivityKind.Consumer, parent) ?? (isTraced ? new Activity(name).SetParentId(row.Trace!).Start() : null);
    }
}
