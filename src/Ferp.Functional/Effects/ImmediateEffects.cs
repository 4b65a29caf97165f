namespace Ferp.Functional;

internal sealed record NoneEffect : BuiltInEffect
{
    internal override string DefaultName => "None";

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at) => null;

    internal override string Print(Printer print) => "None";
}

internal sealed record BatchEffect(EffectList Members) : BuiltInEffect
{
    internal override string DefaultName => "Batch";

    internal override IReadOnlyList<Eff> StartsWith => Members.Items;

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        loop.Interpreter.Push(Members.Items, at);
        return null;
    }

    internal override string Print(Printer print) => $"Batch({print.Print(Members.Items)})";
}

internal sealed record ThunkEffect(Func<Eff> Function) : BuiltInEffect, IPrintsOwnName
{
    internal override string DefaultName => Names.Of(Function);

    internal override bool IsBoundary => true;

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        at.Owner.Enter();
        var occurrence = loop.Watchers?.Begin(OccurrenceKind.Thunk, this, at);
        at.Cause = occurrence ?? at.Cause;
        Outcome outcome;
        try
        {
            outcome = Outcome.Success(Function() ?? throw Effects.NullFrom("thunk", this));
        }
        catch (Exception exception)
        {
            outcome = Outcome.Failure(exception, this);
        }

        occurrence?.End(outcome);
        return loop.Interpreter.Resume(outcome, ref at);
    }

    internal override string Print(Printer print) => $"Thunk({Names.Of(this)})";
}
