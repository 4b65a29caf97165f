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

    public ActionEffect AsEffect() => subject as ActionEffect ?? new ActEffect<TState>(function!) { GivenName = subject as string };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (TState, Eff) Apply(TState state, App<TState> app) => function is null ? ((ActionEffect)subject).Apply(state, app.Messages) : function(state);
}

/// <summary>What an action gave, before anything has seen it.</summary>
/// <param name="State">The store's new state.</param>
/// <param name="Effect">The action's effect.</param>
/// <param name="Child">The child's new state, if the step was a child's.</param>
/// <param name="Failure">Why there is no result, if there is none.</param>
internal readonly record struct StepResult<TState>(TState State, Eff Effect, object? Child = null, StrongBox<Outcome>? Failure = null);

/// <summary>Tells of a step that failed: its sender, then the effect that ran it or else the fault handler, then the watchers.</summary>
internal sealed record FailedStep(StrongBox<Outcome> Failure, Occurrence? Watched) : InternalEffect
{
    // A log of the fault belongs to the step's own span.
    private readonly ExecutionContext? context = Watched is null ? null : AmbientContexts.Current;

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        ExecutionContext.Restore(context ?? at.Owner.Context!);
        loop.Current?.Stepped(Failure.Value.Exception, null);
        if (at.Owner.Scope.Group?.TryFail(Failure.Value) != true)
        {
            loop.Report(Failure.Value, at.Cause, Watched);
        }

        Watched?.End(Failure.Value);
        return null;
    }
}
