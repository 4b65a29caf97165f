namespace Ferp.Functional;

/// <summary>A failure that the app did not handle. The store reports it once and carries on.</summary>
/// <param name="Kind">What sort of thing failed.</param>
/// <param name="Name">The name of the action, effect or subscription, or of the limit that was reached.</param>
/// <param name="Exception">What went wrong.</param>
public sealed record Fault(FaultKind Kind, string Name, Exception Exception)
{
    /// <summary>The name of the action or subscription that led to it, if there is one.</summary>
    public string? Cause { get; init; }

    /// <summary>What failed and what led to it, then the exception with its stack trace.</summary>
    public override string ToString() => $"{Kind} '{Name}' failed{(Cause is null ? "" : $" after '{Cause}'")}: {Exception}";
}

/// <summary>What sort of thing failed.</summary>
public enum FaultKind
{
    /// <summary>An action. It changed nothing.</summary>
    Action,

    /// <summary>An effect, or the runner of a request.</summary>
    Effect,

    /// <summary>A subscription's source or cleanup, or the app's <c>Subscribe</c>.</summary>
    Subscription,

    /// <summary>An observer of steps or of the state.</summary>
    Observer,

    /// <summary>Work was refused at one of the limits in <see cref="StoreOptions"/>.</summary>
    Limit,

    /// <summary>A durable store could not store a step's state, so the step did not happen.</summary>
    Commit,
}
