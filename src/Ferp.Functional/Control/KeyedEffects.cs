namespace Ferp.Functional;

internal sealed record KeyedEffect(Eff Inner, object Key, bool Supersedes) : BuiltInEffect
{
    internal override string DefaultName => Supersedes ? "Latest" : "Cancellable";

    internal override IReadOnlyList<Eff> StartsWith => [Inner];

    internal override bool TakesNoStep => true;

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        var key = new ScopeKey(at.Owner.Place, Key);
        if (Supersedes)
        {
            loop.Keys.Cancel(key, sparing: at.Owner.Scope);
        }

        // A strand that is alone under this key already needs no second scope.
        if (!(loop.Interpreter.IsAloneIn(at.Owner.Scope) && loop.Keys.Lists(key, at.Owner.Scope)))
        {
            loop.Keys.Add(key, CancelScope.Open(loop, ref at));
        }

        return Inner;
    }

    internal override string Print(Printer print) => $"{print.Print(Inner)}.{DefaultName}({Key})";
}

internal sealed record CancelEffect(object Key) : BuiltInEffect
{
    internal override string DefaultName => "Cancel";

    internal override bool TakesNoStep => true;

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        loop.Keys.Cancel(new ScopeKey(at.Owner.Place, Key));
        return null;
    }

    internal override string Print(Printer print) => $"Cancel({Key})";
}

internal sealed record ThrottleEffect(KeyedEffect Keyed, TimeSpan Interval) : BuiltInEffect
{
    internal override string DefaultName => "Throttle";

    internal override IReadOnlyList<Eff> StartsWith => [Keyed];

    internal override bool TakesNoStep => true;

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at) =>
        loop.Throttles.TryPass(new ScopeKey(at.Owner.Place, Keyed.Key), Interval) ? Keyed : null;

    internal override string Print(Printer print) => $"{print.Print(Keyed.Inner)}.Throttle({Keyed.Key}, {Interval})";
}

/// <summary>A user's key, made private to the child that uses it.</summary>
internal readonly record struct ScopeKey(ChildPath? Place, object Key);
