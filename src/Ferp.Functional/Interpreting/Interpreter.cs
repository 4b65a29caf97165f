namespace Ferp.Functional;

/// <summary>Runs one turn's effects, depth first and left to right, on a stack of its own.</summary>
internal sealed class Interpreter(TurnLoop loop)
{
    private const int MaxEffectsBetweenSteps = 10_000_000;
    private const int KeptFrames = 64;

    private Frame[] frames = [];
    private int depth;
    private int effects;
    private Task? commit;

    public bool IsIdle => depth == 0;

    /// <summary>The steps that the turn has taken.</summary>
    public int Steps { get; set; }

    /// <summary>What the turn has yet to do once the running effect has ended, last first.</summary>
    public ReadOnlySpan<Frame> Frames => frames.AsSpan(0, depth);

    /// <summary>Whether the running effect is all that there is in a scope.</summary>
    public bool IsAloneIn(CancelScope scope) => scope.IsEmpty && depth > 0 && frames[depth - 1].Held == scope;

    /// <summary>Runs a turn. If it has to wait for a commit, returns that: call <see cref="Run"/> once it has ended.</summary>
    public Task? Begin(Turn turn)
    {
        if (loop.Commits?.PutsOff(turn) == true)
        {
            return null;
        }

        (Steps, effects, loop.Script) = (turn.StepsTaken, 0, turn.Script);
        var (effect, at) = (default(Eff), default(EffectCursor));
        try
        {
            effect = turn.Remainder is null ? turn.Begin(loop, out at) : TakeUp(turn, out at);
        }
        catch (Exception exception)
        {
            ReportStray(exception);
        }

        return Run(effect, at);
    }

    public Task? Run(Eff? effect, EffectCursor at)
    {
        commit = null;
        while (effect is not null || (depth > 0 && commit is null))
        {
            effect = effect is null ? Pop(ref at)
                : at.Owner.Scope.Cancelled || (++effects > MaxEffectsBetweenSteps && Overrun(effect, at)) ? null
                : Start(effect, ref at);
        }

        if (depth == 0 && frames.Length > KeptFrames)
        {
            frames = [];
        }

        return commit;
    }

    /// <summary>Counts a step, unless the turn has had all that it may.</summary>
    public bool TryTakeStep(ActionEffect action, in EffectCursor at)
    {
        if (Steps >= loop.Options.MaxStepsPerTurn)
        {
            effects = MaxEffectsBetweenSteps + 1;
            return !Overrun(action, at);
        }

        (Steps, effects) = (Steps + 1, 0);
        return true;
    }

    /// <summary>Runs effects in order, once the running effect has ended.</summary>
    public void Push(Eff[] members, in EffectCursor at, int from = 0)
    {
        if (members.Length > 0)
        {
            ref var frame = ref NewFrame();
            (frame.Members, frame.At, frame.Index) = (members, at, from);
        }
    }

    /// <summary>Releases a scope once all that is pushed after this has ended.</summary>
    public void Push(CancelScope scope) => NewFrame().Held = scope;

    /// <summary>Holds the turn until a task has ended, then goes on with an effect.</summary>
    public Eff? Suspend(Task until, Eff then, in EffectCursor at)
    {
        Push([then], at);
        commit = until;
        return null;
    }

    /// <summary>Ends the turn for now, and gives all that is left of it, from an effect on.</summary>
    public Remainder SetAside(Eff effect, in EffectCursor at)
    {
        var rest = new Remainder(effect, at, frames[..depth], Steps);
        (frames, depth) = ([], 0);
        return rest;
    }

    /// <summary>Gives an outcome to the cursor's continuations, and returns the effect that comes of it.</summary>
    public Eff? Resume(Outcome outcome, ref EffectCursor at) => Unwind(ref outcome, ref at) ?? Finish(outcome, ref at);

    /// <summary>Passes an outcome along until a continuation gives an effect, or none is left.</summary>
    private Eff? Unwind(ref Outcome outcome, ref EffectCursor at)
    {
        while (at.Next is { Continuation: var continuation } pending)
        {
            at.Next = pending.Rest;
            at.Owner.Enter();
            try
            {
                if ((loop.Script is { } script && continuation is IPureContinuation pure ? script.Continue(pure, ref outcome) : continuation.Continue(ref outcome, ref at)) is { } next)
                {
                    return next;
                }
            }
            catch (Exception exception)
            {
                outcome = Outcome.Failure(exception, continuation as Eff ?? outcome.Origin ?? continuation);
            }
        }

        return null;
    }

    private Eff TakeUp(Turn turn, out EffectCursor at)
    {
        (var effect, at, frames, Steps) = turn.Remainder!;
        (depth, turn.Remainder) = (frames.Length, null);
        return effect;
    }

    private Eff? Finish(in Outcome outcome, ref EffectCursor at)
    {
        if (outcome.Error is null)
        {
            return outcome.Value is null or Eff ? (Eff?)outcome.Value : Yielded(outcome.Value, ref at);
        }

        var failure = outcome with { Place = outcome.Place ?? at.Owner.Place };
        if (at.Owner.Scope.Group?.TryFail(failure) != true)
        {
            at.Owner.Enter();
            at.Owner.Question?.Fault ??= failure.Exception;
            loop.Report(failure, at.Cause);
        }

        return null;
    }

    private Eff? Yielded(object value, ref EffectCursor at)
    {
        try
        {
            return TurnScript.Recall(loop, nameof(Yielded), value, YieldedEffects.EffectsIn);
        }
        catch (Exception exception)
        {
            return Finish(Outcome.Failure(exception, value), ref at);
        }
    }

    private Eff? Start(Eff effect, ref EffectCursor at)
    {
        try
        {
            loop.Watchers?.Reach(effect);
            if (effect.Transitions is { } moves)
            {
                IHasSubscriptions.WarnOfUnlisted(loop, moves, at.Cause);
            }

            return loop.Commits is { } commits ? commits.Start(effect, ref at) : effect.Start(loop, ref at);
        }
        catch (Exception exception)
        {
            return Resume(Outcome.Failure(exception, effect), ref at);
        }
    }

    private Eff? Pop(ref EffectCursor at)
    {
        if (depth <= loop.Script?.Floor)
        {
            loop.Script = null;
        }

        ref var frame = ref frames[depth - 1];
        if (frame.Held is { } scope)
        {
            frames[--depth] = default;
            return Release(scope, ref at);
        }

        at = frame.At;
        var effect = frame.Members[frame.Index++];
        if (frame.Index == frame.Members.Length)
        {
            frames[--depth] = default;
        }

        return effect;
    }

    private Eff? Release(CancelScope scope, ref EffectCursor at)
    {
        try
        {
            return scope.Release(loop, ref at);
        }
        catch (Exception exception)
        {
            ReportStray(exception);
            return null;
        }
    }

    /// <summary>A throw from a clock, a key or the like, where no effect is running to take it. The turn must still end.</summary>
    private void ReportStray(Exception exception) => loop.Report(FaultKind.Effect, nameof(Store<>), exception);

    private ref Frame NewFrame()
    {
        if (depth == frames.Length)
        {
            Array.Resize(ref frames, Math.Max(2, depth * 2));
        }

        return ref frames[depth++];
    }

    /// <summary>Drops the rest of a turn that will not end, and says so once.</summary>
    private bool Overrun(Eff effect, in EffectCursor at)
    {
        if (effects == MaxEffectsBetweenSteps + 1)
        {
            var (limit, what) = Steps >= loop.Options.MaxStepsPerTurn
                ? (nameof(StoreOptions.MaxStepsPerTurn), $"{Steps} steps, the limit that StoreOptions.MaxStepsPerTurn sets")
                : (Names.Of(effect), $"{MaxEffectsBetweenSteps} effects with no step between them");
            loop.Report(FaultKind.Limit, limit, new LimitException(
                $"A turn ran {what}, so the rest of it, from '{Names.Of(effect)}' on, was dropped. " +
                "Put a Defer or a Delay in a loop that is meant to go on."), at.Cause);
        }

        effects = MaxEffectsBetweenSteps + 1;
        return true;
    }

    internal sealed record Remainder(Eff Effect, EffectCursor At, Frame[] Frames, int Steps);

    /// <summary>The members of a batch that have yet to start, or else a scope to release.</summary>
    internal struct Frame
    {
        public Eff[] Members;
        public int Index;
        public EffectCursor At;
        public CancelScope? Held;
    }
}
