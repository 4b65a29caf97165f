namespace Ferp.Functional;

/// <summary>A failure that the app did not handle. The store reports it once and carries on.</summary>
/// <param name="Kind">What sort of thing failed.</param>
/// <param name="Name">The name of the action, effect or subscription, or of the limit that was reached.</param>
/// <param name="Exception">What went wrong.</param>
public sealed record Fault(FaultKind Kind, string Name, Exception Exception)
{
    /// <summary>The name of the action or subscription that led to it, if there is one.</summary>
    public string? Cause { get; init; }

    /// <summary>The path to the child that it happened in, such as <c>Order[A-1]/Line[2]</c>, or null for the store's own state.</summary>
    public string? Child { get; init; }

    /// <summary>The key of the job or subscription that failed, or that led to the failure, if it has one.</summary>
    public string? Key { get; init; }

    /// <summary>The key of the store that it happened in, if that is one of a kind's many.</summary>
    public string? StoreKey { get; init; }

    /// <summary>What failed and what led to it, then the exception with its stack trace.</summary>
    public override string ToString() => $"{Kind} {Describe(Name, Key, Child)}{(StoreKey is null ? "" : $" of '{Names.OfKey(StoreKey)}'")} failed{(Cause is null ? "" : $" after '{Cause}'")}: {Exception}";

    internal static string Describe(string name, string? key, string? child) => $"'{name}'{(key is null ? "" : $" [{key}]")}{(child is null ? "" : $" in {child}")}";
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
