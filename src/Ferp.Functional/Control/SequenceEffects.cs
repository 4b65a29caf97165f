using LanguageExt;

namespace Ferp.Functional;

/// <summary>Ends when the whole of an effect has.</summary>
internal sealed record CompletionFx(Eff Inner) : BuiltInEffect<Unit>
{
    internal override string DefaultName => "ToFx";

    internal override IReadOnlyList<Eff> StartsWith => [Inner];

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        var group = new CompletionGroup(at);
        CancelScope.Open(loop, ref at, group);
        at.Next = null;
        return Inner;
    }

    internal override string Print(Printer print) => print.Print(Inner);
}

internal sealed record SequenceEffect(EffectList Members, int From = 0) : BuiltInEffect, IPureContinuation
{
    internal override string DefaultName => "Sequence";

    internal override IReadOnlyList<Eff> StartsWith => From < Members.Items.Length ? [Members.Items[From]] : [];

    public Eff? Continue(ref Outcome outcome) => outcome.Error is null ? new SequenceEffect(Members, From + 1) : null;

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        // Nothing waits for the last member, so a sequence that ends by repeating itself needs constant memory.
        if (From >= Members.Items.Length - 1)
        {
            return Members.Items.LastOrDefault();
        }

        at.Then(this);
        return new CompletionFx(Members.Items[From]);
    }

    internal override string Print(Printer print) => $"Sequence({print.Print(Members.Items[From..])})";
}
