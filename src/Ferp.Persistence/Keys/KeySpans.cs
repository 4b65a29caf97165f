using System.Diagnostics;
using Ferp.Functional.Watching;

namespace Ferp.Persistence;

/// <summary>Carries a trace through the outbox.</summary>
internal static class KeySpans
{
    // The source that AddFerpInstrumentation listens to.
    private static readonly ActivitySource Source = new("Ferp", typeof(KeySpans).Assembly.GetName().Version?.ToString(3));

    /// <summary>A turn is stored before its steps have spans, so what it sends on needs one from before.</summary>
    public static Activity? StartIfNone(string verb, HostedKeys kind, string key) =>
        Source.HasListeners() && Activity.Current is null ? Start(verb, kind, key, ActivityKind.Internal, default) : null;

    /// <summary>Makes a span under the one that a row follows from the current one. If nobody listens, it only passes the trace on.</summary>
    public static Activity? Continue(OutboxRow row, string verb, HostedKeys kind)
    {
        Activity.Current = null;
        var isTraced = ActivityContext.TryParse(row.Trace, null, isRemote: true, out var parent);
        return (Source.HasListeners() ? Start(verb, kind, (row.To ?? row.From).Key, ActivityKind.Consumer, parent) : null) ?? (isTraced ? StandInSpan.Start(verb, parent) : null);
    }

    private static Activity? Start(string verb, HostedKeys kind, string key, ActivityKind role, ActivityContext parent)
    {
        KeyValuePair<string, object?> store = new("ferp.store.name", kind.Options.Name);
        return Source.StartActivity($"{verb} {kind.Name}", role, parent, kind.Options.KeysInTraces ? [store, new("ferp.store.key", key)] : [store]);
    }
}
