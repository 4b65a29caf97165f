namespace Ferp.Functional;

internal sealed record KeyedEffect(Eff Inner, object Key, bool Supersedes) : Primitive
{
    internal override string DefaultName => Supersedes ? "Latest" : "Cancellable";

    internal override IReadOnlyList<Eff> StartsWith => [Inner];

    internal override bool TakesNoStep => true;

    internal override Eff? Start(Loop loop, ref Strand at)
    {
        var key = new ScopeKey(at.Flow.Place, Key);
        if (Supersedes)
        {
            loop.Keys.Cancel(key, sparing: at.Flow.Scope);
        }

        // A strand that is alone under this key already needs no second scope.
        if (!(loop.Interpreter.IsAloneIn(at.Flow.Scope) && loop.Keys.Lists(key, at.Flow.Scope)))
        {
            loop.Keys.Add(key, Scope.Open(loop, ref at));
        }

        return Inner;
    }

    internal override string Print(Printer print) => $"{print.Print(Inner)}.{DefaultName}({Key})";
}

internal sealed record CancelEffect(object Key) : Primitive
{
    internal override string DefaultName => "Cancel";

    internal override bool TakesNoStep => true;

    internal override Eff? Start(Loop loop, ref Strand at)
    {
        loop.Keys.Cancel(new ScopeKey(at.Flow.Place, Key));
        return null;
    }

    internal override string Print(Printer print) => $"Cancel({Key})";
}

internal sealed record ThrottleEffect(KeyedEffect Keyed, TimeSpan Interval) : Primitive
{
    internal override string DefaultName => "Throttle";

    internal override IReadOnlyList<Eff> StartsWith => [Keyed];

    internal override bool TakesNoStep => true;

    internal override Eff? Start(Loop loop, ref Strand at) =>
        loop.Throttles.TryPass(new ScopeKey(at.Flow.Place, Keyed.Key), Interval) ? Keyed : null;

    internal override string Print(Printer print) => $"{print.Print(Keyed.Inner)}.Throttle({Keyed.Key}, {Interval})";
}

/// <summary>A user's key, made private to the child that uses it.</summary>
internal readonly record struct ScopeKey(Place? Place, object Key);
