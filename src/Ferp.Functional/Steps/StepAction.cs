using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>What a step applies. A dispatched function comes bare, so that a dispatch need make no object.</summary>
internal readonly struct StepAction<TState>(Func<TState, (TState, Eff)>? function, object subject)
{
    public StepAction(ActionEffect effect)
        : this((effect as ActEffect<TState>)?.Action, effect)
    {
    }

    /// <summary>What the step is named for: its effect, its alias or its function.</summary>
    public object Subject => subject;

    [MethodImpl(MethodImplOptions.NoInlining)]
    public ActionEffect AsEffect() => subject as ActionEffect ?? new ActEffect<TState>(function!) { GivenName = subject as string };

    public Func<TState, (TState, Eff)>? Function => function;
}

/// <summary>Tells of a step that failed: its sender, then the effect that ran it or else the fault handler, then the watchers.</summary>
internal sealed record FailedStep(Outcome Failure, Occurrence? Watched = null, ExecutionContext? Context = null) : InternalEffect
{
    public static FailedStep Of(Exception exception, ActionEffect action, ChildPath? place) => new(Outcome.OfStep(FaultKind.Action, exception, action, place));

    /// <summary>The same, to be told of in the watched step's own context, so that a log of the fault belongs to its span.</summary>
    public FailedStep In(Occurrence? watched) => watched is null ? this : new(Failure, watched, AmbientContexts.Current);

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        ExecutionContext.Restore(Context ?? at.Owner.Context!);
        loop.Current?.Stepped(loop, Failure.Exception);
        if (at.Owner.Scope.Group?.TryFail(Failure) != true)
        {
            at.Owner.Question?.Fault ??= Failure.Exception;
            loop.Report(Failure, at.Cause, Watched);
        }

        Watched?.End(Failure);
        return null;
    }
}
