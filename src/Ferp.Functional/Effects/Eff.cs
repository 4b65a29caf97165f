using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>
/// A description of something to do. Building one does nothing: a store runs it when an action returns it. Effects are
/// made by <see cref="Effects"/>, and compare by value, leaving out their names.
/// </summary>
/// <remarks>Operators are extension methods, so that a request may call its own members anything.</remarks>
public abstract record Eff
{
    private protected Eff()
    {
    }

    internal string? GivenName { get; init; }

    /// <summary>What state machines did in the action that gave this effect. Like a name, it is left out of equality.</summary>
    internal Transition[]? Transitions { get; init; }

    internal abstract string DefaultName { get; }

    /// <summary>The effects inside this one that start when it does.</summary>
    internal virtual IReadOnlyList<Eff> StartsWith => [];

    /// <summary>Whether it may touch the world, and so cannot be worked out ahead. In a durable store, what follows it is stored apart.</summary>
    internal virtual bool IsBoundary => false;

    /// <summary>Does this effect's own part, and returns what the cursor runs next, or null if the cursor ends or waits.</summary>
    internal abstract Eff? Start(TurnLoop loop, ref EffectCursor at);

    internal virtual string Print(Printer print) => ToString();

    /// <summary>Whether both describe the same work. Functions inside effects compare as delegates do.</summary>
    public virtual bool Equals(Eff? other)
    {
        // Every record's equality passes through here, so a very deep effect throws instead of ending the process.
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return other is not null && EqualityContract == other.EqualityContract;
    }

    /// <inheritdoc/>
    public override int GetHashCode()
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        return EqualityContract.GetHashCode();
    }
}

/// <summary>One of the library's own effects.</summary>
internal abstract record BuiltInEffect : Eff
{
    public sealed override string ToString() => new Printer().Print(this);
}

/// <summary>One of the library's own effects that carries a value.</summary>
internal abstract record BuiltInEffect<T> : Fx<T>
{
    public sealed override string ToString() => new Printer().Print(this);
}
