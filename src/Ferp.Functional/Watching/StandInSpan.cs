using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Ferp.Functional.Watching;

/// <summary>
/// Takes the place of a span that was not made, so that the spans under it hang on its parent. That parent has ended or is in another
/// process, so it cannot be made current itself. The stand-in has the parent's id, and is never exported.
/// </summary>
internal static class StandInSpan
{
    public static Activity Start(string name, ActivityContext parent)
    {
        var standIn = new Activity(name) { TraceStateString = parent.TraceState }.SetParentId(parent.TraceId, parent.SpanId, parent.TraceFlags).Start();
        standIn.IsAllDataRequested = false;
        try
        {
            SpanIdOf(standIn) = parent.SpanId.ToHexString();
        }
        catch (MissingFieldException)
        {
            // With an id of its own, it would leave orphans. So a sampler that follows parents must drop them too.
            standIn.ActivityTraceFlags = ActivityTraceFlags.None;
        }

        return standIn;
    }

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_spanId")]
    private static extern ref string? SpanIdOf(Activity span);
}
