namespace Ferp.Functional;

internal sealed record KeyedEffect(Eff Inner, object Key, bool Supersedes) : BuiltInEffect
{
    internal override string DefaultName => Supersedes ? "Latest" : "Cancellable";

    internal override IReadOnlyList<Eff> StartsWith => [Inner];

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        var key = new ScopeKey(at.Owner.Place, Key);
        if (at.Owner.Retry?.HasLost(key) == true)
        {
            return null;
        }

        if (Supersedes)
        {
            loop.Keys.Cancel(key, sparing: at.Owner.Scope);
        }

        at.Owner.Retry?.Hold(loop, key);

        // A cursor that is alone under this key already needs no second scope.
        if (!(loop.Interpreter.IsAloneIn(at.Owner.Scope) && (at.Owner.Scope.Listing as KeyTable.Entry)?.Key == key))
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

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        var key = new ScopeKey(at.Owner.Place, Key);
        if (at.Owner.Retry?.HasLost(key) != true)
        {
            at.Owner.Retry?.Release(loop, key);
            loop.Keys.Cancel(key);
        }

        return null;
    }

    internal override string Print(Printer print) => $"Cancel({Key})";
}

internal sealed record ThrottleEffect(KeyedEffect Keyed, TimeSpan Interval) : BuiltInEffect
{
    internal override string DefaultName => "Throttle";

    internal override IReadOnlyList<Eff> StartsWith => [Keyed];

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        var key = new ScopeKey(at.Owner.Place, Keyed.Key);
        if (TurnScript.Recall(loop, this, (at.Owner.Retry, key), static again => again.Retry?.RanBefore(again.key) == true))
        {
            return Keyed;
        }

        return (loop.Throttles ??= new(loop)).TryPass(key, Interval) ? Keyed : null;
    }

    internal override string Print(Printer print) => $"{print.Print(Keyed.Inner)}.Throttle({Keyed.Key}, {Interval})";
}
