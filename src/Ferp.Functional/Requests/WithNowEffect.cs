namespace Ferp.Functional;

public static partial class Effects
{
    /// <summary>Runs an effect that depends on the store's clock, in the same turn. In a durable store it shares that turn's commit, as <see cref="Now"/> does not.</summary>
    public static Eff WithNow(Func<DateTimeOffset, Eff> effect) => new WithNowEffect(effect ?? throw new ArgumentNullException(nameof(effect)), effect);

    /// <summary>Applies an action that depends on the store's clock, in the same turn.</summary>
    public static Eff WithNow<TState>(Func<DateTimeOffset, Func<TState, (TState, Eff)>> action) =>
        new WithNowEffect(now => Act(action(now)), action ?? throw new ArgumentNullException(nameof(action)));
}

/// <summary>Reads the clock. <paramref name="Given"/> is the user's function, which it is named and compared by.</summary>
internal sealed record WithNowEffect(Func<DateTimeOffset, Eff> Function, Delegate Given) : BuiltInEffect, IPrintsOwnName
{
    internal override string DefaultName => Names.Of(Given);

    public bool Equals(WithNowEffect? other) => other is not null && Functions.Same(Given, other.Given);

    public override int GetHashCode() => Functions.Hash(Given);

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        at.Owner.Enter();
        using var caller = loop.Culture.Enter();
        return TurnScript.Recall(loop, this, loop.TimeProvider, time => Function(time.GetUtcNow()) ?? throw Effects.NullFrom("function", this));
    }

    internal override string Print(Printer print) => $"WithNow({Names.Of(this)})";
}
