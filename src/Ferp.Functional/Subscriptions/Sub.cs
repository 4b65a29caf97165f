using LanguageExt;
using LanguageExt.Common;

namespace Ferp.Functional;

/// <summary>
/// A description of a source of actions that should run while a state lists it. Two are equal, and so one keeps running
/// in place of the other, when they have the same source, equal arguments and equal keys. Handlers do not count.
/// </summary>
public abstract class Sub : IEquatable<Sub>
{
    private protected Sub()
    {
    }

    internal SubTraits Traits { get; private set; } = SubTraits.None;

    internal abstract string DefaultName { get; }

    /// <summary>The user's function, where that is the source.</summary>
    internal virtual Delegate? Function => null;

    internal virtual object? Argument => null;

    /// <summary>What a fault tells it from its look-alikes by.</summary>
    internal virtual object? Key => Traits.Key;

    /// <summary>No part of its identity, but a hint of which of several equal ones it is.</summary>
    internal virtual object? Item => null;

    /// <summary>The source apart from its arguments and captured variables. One replaces another of the same origin.</summary>
    internal virtual object Origin => Function is { } function ? Functions.Origin(function) : GetType();

    /// <summary>Whether it may hold something, such as a port, that an older subscription must give up first.</summary>
    internal virtual bool WaitsForCleanups => true;

    /// <summary>Whether its function counts by its code alone, and not by the variables that it captures.</summary>
    private protected virtual bool IgnoresCaptures => false;

    /// <summary>The same subscription with a key, which tells it from look-alikes. A change of key restarts it.</summary>
    public Sub WithKey(object key) => key is null ? InvalidSub.Of(Names.Of(this), new ArgumentNullException(nameof(key))) : With(Traits with { Key = key });

    /// <summary>The same subscription under a name, which faults and spans show in place of its own.</summary>
    public Sub Named(string name) => string.IsNullOrWhiteSpace(name)
        ? InvalidSub.Of(Names.Of(this), name is null ? new ArgumentNullException(nameof(name)) : new ArgumentException("A name must not be blank.", nameof(name)))
        : With(Traits with { Name = name });

    /// <summary>Runs an effect when the source ends by itself. It stays listed, and ended, until the state removes it.</summary>
    public Sub OnEnd(Eff effect) => WithLifecycle(Traits with { OnEnd = Effects.Required(effect) });

    /// <summary>Runs an effect, in place of a fault, when the source fails and will not be restarted.</summary>
    public Sub OnError(Func<Error, Eff> handler) =>
        WithLifecycle(Traits with { OnError = handler ?? throw new ArgumentNullException(nameof(handler)) });

    /// <summary>When the source fails, cleans it up and starts it again after the schedule's next delay, until the schedule ends.</summary>
    /// <param name="schedule">The delays between tries.</param>
    /// <param name="when">Which errors are worth another try. The default is all.</param>
    public Sub Retry(Schedule schedule, Func<Error, bool>? when = null) =>
        WithLifecycle(Traits with { Retry = schedule ?? throw new ArgumentNullException(nameof(schedule)), RetryWhen = when });

    /// <summary>Has the schedule of <see cref="Retry"/> start afresh when the source fails after running for at least this long.</summary>
    public Sub ResetRetryAfter(TimeSpan healthy) => healthy > TimeSpan.Zero
        ? WithLifecycle(Traits with { HealthyAfter = healthy })
        : InvalidSub.Of(Names.Of(this), new ArgumentOutOfRangeException(nameof(healthy), healthy, "The time must be above zero."));

    /// <inheritdoc/>
    public bool Equals(Sub? other) =>
        other is not null && GetType() == other.GetType() && (Traits == (object)other.Traits || Sameness.Equivalent(Traits.Key, other.Traits.Key)) && HasSameSource(other);

    /// <inheritdoc/>
    public sealed override bool Equals(object? obj) => Equals(obj as Sub);

    /// <inheritdoc/>
    public sealed override int GetHashCode() =>
        HashCode.Combine(Function is { } function && !IgnoresCaptures ? Functions.Hash(function) : Origin.GetHashCode(), Argument, Traits.Key);

    /// <summary>Its name, its argument and its key.</summary>
    public sealed override string ToString() =>
        $"{Names.Of(this)}({(this is GroupSub ? "…" : Argument)}){(Traits.Key is { } key ? $" [{key}]" : "")}";

    /// <summary>Whether it is certainly another all over again, handlers and all, so that either will do. It runs none of the user's code.</summary>
    internal virtual bool IsCopyOf(Sub other) => false;

    /// <summary>Starts the source, and returns its cleanup.</summary>
    internal abstract object? Start(SourceRun run);

    /// <summary>The effect for one of the source's events.</summary>
    internal virtual Eff Handle(object? raised) =>
        throw new InvalidOperationException($"The subscription '{Names.Of(this)}' has no handler for events: it dispatches for itself.");

    /// <summary>Compares with another of the same type.</summary>
    private protected virtual bool HasSameSource(Sub other) =>
        Sameness.Equivalent(Argument, other.Argument)
        && (Function is not { } function || (IgnoresCaptures ? Functions.SameCode(function, other.Function!) : Functions.Same(function, other.Function!)));

    private Sub WithLifecycle(SubTraits traits) => this is GroupSub
        ? InvalidSub.Of(Names.Of(this), new InvalidOperationException("A group of subscriptions does not end or fail. Put OnEnd, OnError or Retry on its members."))
        : With(traits);

    private Sub With(SubTraits traits)
    {
        var copy = (Sub)MemberwiseClone();
        copy.Traits = traits;
        return copy;
    }
}

/// <summary>What any subscription may be given beyond its source.</summary>
internal sealed record SubTraits(
    object? Key = null, string? Name = null, Eff? OnEnd = null, Func<Error, Eff>? OnError = null, Schedule? Retry = null, Func<Error, bool>? RetryWhen = null)
{
    public static readonly SubTraits None = new();

    public TimeSpan? HealthyAfter { get; init; }
}
