using System.Diagnostics;

namespace Ferp.Orleans;

/// <summary>Carries a trace from a caller to a silo.</summary>
internal static class Hop
{
    // The source that AddFerpInstrumentation listens to.
    private static readonly ActivitySource Source = new("Ferp", typeof(Hop).Assembly.GetName().Version?.ToString(3));

    /// <summary>A span under the caller's, unless Orleans' own propagation has made one already. If nobody listens, it only passes the trace on.</summary>
    public static Activity? Continue(string? traceParent, string? traceState, string kind) =>
        ActivityContext.TryParse(traceParent, traceState, isRemote: true, out var caller) && Activity.Current?.TraceId != caller.TraceId
            ? Source.StartActivity($"receive {kind}", ActivityKind.Server, caller) ?? new Activity($"receive {kind}").SetParentId(traceParent!).Start()
            : null;
}
