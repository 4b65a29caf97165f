using System.Diagnostics;
using Ferp.Functional;

namespace Ferp.Telemetry;

/// <summary>How a store is traced. No state or request goes into a span unless a callback here puts it there.</summary>
public sealed class FerpTelemetryOptions
{
    /// <summary>Adds to the sampled span of an action that was applied, given the new state. It runs on the store, so it must not block.</summary>
    public Action<Activity, object?>? EnrichWithState { get; set; }

    /// <summary>Adds to the sampled span of a request as it starts, given the request. It runs on the store, so it must not block.</summary>
    public Action<Activity, Eff>? EnrichWithRequest { get; set; }

    /// <summary>How long a chain of spans, each caused by the last, may grow before it goes on in a new, linked trace. The default is 100.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is less than 1.</exception>
    public int MaxTraceDepth
    {
        get;
        set
        {
            ArgumentOutOfRangeException.ThrowIfLessThan(value, 1, nameof(MaxTraceDepth));
            field = value;
        }
    } = 100;
}
