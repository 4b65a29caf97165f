using LanguageExt.Common;

namespace Ferp.Functional;

internal sealed record RaceFx<T>(EffectList Rivals) : BuiltInEffect<T>
{
    internal override string DefaultName => "Race";

    internal override IReadOnlyList<Eff> StartsWith => Rivals.Items;

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at) => ParallelRun.First(loop, Rivals.Items, ref at);

    internal override string Print(Printer print) => $"Race({print.Print(Rivals.Items)})";
}

/// <summary>The value of the delay that a timeout races its work against.</summary>
internal interface ITimeLimit;

internal sealed record TimeoutFx<T>(Fx<T> Source, TimeSpan Limit) : BuiltInEffect<T>, IPureContinuation, ITimeLimit
{
    internal override string DefaultName => Names.Of(Source.Unfold().FirstOrDefault(part => part is IAsyncEffect) ?? Source);

    internal override IReadOnlyList<Eff> StartsWith => [Source];

    public Eff? Continue(ref Outcome outcome)
    {
        // The timer gives this effect itself as its value, which the source cannot.
        if (ReferenceEquals(outcome.Value, this))
        {
            outcome = Outcome.Failure(Errors.TimedOut, this);
        }

        return null;
    }

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        at.Then(this);
        return ParallelRun.First(loop, [Source, new DelayFx<object>(Limit, this) { GivenName = "Timeout" }], ref at);
    }

    internal override string Print(Printer print) => $"{print.Print(Source)}.Timeout({Limit})";
}

internal sealed record AllFx<T>(EffectList Members, int MaxConcurrency, Func<object?[], T> Gather) : BuiltInEffect<T>
{
    internal override string DefaultName => "All";

    internal override IReadOnlyList<Eff> StartsWith => Members.Items[..Math.Min(MaxConcurrency, Members.Items.Length)];

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at) =>
        Members.Items.Length == 0
            ? Effects.Pure(Gather([]))
            : ParallelRun.All(loop, Members.Items, MaxConcurrency, values => Gather(values), ref at);

    internal override string Print(Printer print) => $"All({print.Print(Members.Items)})";
}
