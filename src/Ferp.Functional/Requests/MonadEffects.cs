using LanguageExt.Common;

namespace Ferp.Functional;

internal sealed record PureFx<T>(T Value) : BuiltInEffect<T>
{
    internal override string DefaultName => "Pure";

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at) => loop.Interpreter.Resume(Outcome.Success(Value), ref at);

    internal override string Print(Printer print) => $"Pure({(Value is Eff effect ? print.Print(effect) : Value)})";
}

internal sealed record FailFx<T>(Error Error) : BuiltInEffect<T>
{
    internal override string DefaultName => "Fail";

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at) => loop.Interpreter.Resume(Outcome.Failure(Error, this), ref at);

    internal override string Print(Printer print) => $"Fail({Error.Message})";
}

/// <summary>Runs its source, then does something with the outcome.</summary>
internal abstract record ThenFx<T>(Eff Source) : BuiltInEffect<T>, IPureContinuation
{
    internal sealed override IReadOnlyList<Eff> StartsWith => [Source];

    public abstract Eff? Continue(ref Outcome outcome);

    internal sealed override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        at.Then(this);
        return Source;
    }
}

internal sealed record MapFx<T, TResult>(Eff Source, Func<T, TResult> Succ, Func<Error, TResult>? Fail) : ThenFx<TResult>(Source)
{
    private static readonly bool YieldsEffect = typeof(Eff).IsAssignableFrom(typeof(TResult));

    internal override string DefaultName => Names.Of(Succ);

    public override Eff? Continue(ref Outcome outcome)
    {
        if (outcome.Error is null || Fail is not null)
        {
            var result = outcome.Error is { } error ? Fail!(error) : Succ((T)outcome.Value!);
            outcome = result is null && YieldsEffect ? throw Effects.NullFrom("function", this) : Outcome.Success(result);
        }

        return null;
    }

    internal override string Print(Printer print) =>
        Fail is null ? $"{print.Print(Source)}.Map({DefaultName})" : $"{print.Print(Source)}.Match({DefaultName}, {Names.Of(Fail)})";
}

internal sealed record BindFx<T, TResult>(Eff Source, Func<T, Fx<TResult>> Next) : ThenFx<TResult>(Source)
{
    internal override string DefaultName => Names.Of(Next);

    public override Eff? Continue(ref Outcome outcome) =>
        outcome.Error is null ? Next((T)outcome.Value!) ?? throw Effects.NullFrom("function", this) : null;

    internal override string Print(Printer print) =>
        Next.Method.Module == typeof(Fx).Module ? $"{print.Print(Source)}.Bind(…)" : $"{print.Print(Source)}.Bind({DefaultName})";
}

internal sealed record CatchFx<T>(Eff Source, Func<Error, Fx<T>> Recover) : ThenFx<T>(Source)
{
    internal override string DefaultName => Names.Of(Recover);

    public override Eff? Continue(ref Outcome outcome) =>
        outcome.Error is { } error ? Recover(error) ?? throw Effects.NullFrom("function", this) : null;

    internal override string Print(Printer print) => $"{print.Print(Source)}.Catch({DefaultName})";
}
