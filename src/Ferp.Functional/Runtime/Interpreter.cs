using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>Runs one turn's effects, depth first and left to right, on a stack of its own.</summary>
internal sealed class Interpreter(Loop loop)
{
    private const int MaxEffectsBetweenSteps = 10_000_000;
    private const int KeptFrames = 64;

    private Frame[] frames = [];
    private int depth;
    private int steps;
    private int effects;
    private Task? commit;

    /// <summary>Whether the running strand is all that is left of the turn.</summary>
    public bool IsLastStrand => depth == 0;

    /// <summary>Runs a turn. If it has to wait for a commit, returns that: call <see cref="Run"/> once it has ended.</summary>
    public Task? Begin(Turn turn)
    {
        (steps, effects) = (turn.StepsTaken, 0);
        var effect = turn.Begin(loop, out var at);
        return Run(effect, at);
    }

    public Task? Run(Eff? effect, Strand at)
    {
        commit = null;
        while (effect is not null || (depth > 0 && commit is null))
        {
            effect = effect is null ? Pop(ref at)
                : at.Flow.Scope.Cancelled || (++effects > MaxEffectsBetweenSteps && Overrun(effect, at)) ? null
                : Start(effect, ref at);
        }

        if (depth == 0 && frames.Length > KeptFrames)
        {
            frames = [];
        }

        return commit;
    }

    /// <summary>Counts a step, unless the turn has had all that it may.</summary>
    public bool TryTakeStep(ActionEffect action, in Strand at)
    {
        if (steps >= loop.Options.MaxStepsPerTurn)
        {
            effects = MaxEffectsBetweenSteps + 1;
            return !Overrun(action, at);
        }

        (steps, effects) = (steps + 1, 0);
        return true;
    }

    /// <summary>Runs effects in order, once the running strand has ended.</summary>
    public void Push(Eff[] members, in Strand at)
    {
        if (members.Length > 0)
        {
            ref var frame = ref NewFrame();
            (frame.Members, frame.At) = (members, at);
        }
    }

    /// <summary>Releases a scope once all that is pushed after this has ended.</summary>
    public void Push(Scope scope) => NewFrame().Held = scope;

    /// <summary>Holds the turn until a task has ended, then goes on with an effect.</summary>
    public Eff? Suspend(Task until, Eff then, in Strand at)
    {
        Push([then], at);
        commit = until;
        return null;
    }

    /// <summary>Gives an outcome to the strand's continuations, and returns the effect that comes of it.</summary>
    public Eff? Resume(Outcome outcome, ref Strand at) => Unwind(ref outcome, ref at) ?? Finish(outcome, ref at);

    /// <summary>Passes an outcome along until a continuation gives an effect, or none is left.</summary>
    public static Eff? Unwind(ref Outcome outcome, ref Strand at)
    {
        while (at.Next is { Continuation: var continuation } pending)
        {
            at.Next = pending.Rest;
            at.Flow.Enter();
            try
            {
                if (continuation.Continue(ref outcome, ref at) is { } next)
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

    private Eff? Finish(in Outcome outcome, ref Strand at)
    {
        if (outcome.Error is not { } error)
        {
            return outcome.Value is null or Eff ? (Eff?)outcome.Value : Yielded(outcome.Value, ref at);
        }

        if (at.Flow.Scope.Group?.TryFail(outcome) != true)
        {
            at.Flow.Enter();
            loop.Report(FaultKind.Effect, outcome.Origin!, error.ToException(), at.Cause);
        }

        return null;
    }

    /// <summary>The effects inside a result that nothing takes, such as that of <c>All</c>. They are run, never dropped.</summary>
    private Eff? Yielded(object value, ref Strand at)
    {
        try
        {
            return value switch
            {
                IEnumerable<Eff> many => Effects.Batch(many),
                ITuple tuple => Effects.Batch(Enumerable.Range(0, tuple.Length).Select(i => Effects.Pure(tuple[i]))),
                Delegate => throw new InvalidOperationException(
                    $"An effect's result is the function '{Names.Of(value)}', which nothing calls. If it is an action, wrap it in Effects.Act."),
                _ => null,
            };
        }
        catch (Exception exception)
        {
            return Finish(Outcome.Failure(exception, value), ref at);
        }
    }

    private Eff? Start(Eff effect, ref Strand at)
    {
        try
        {
            loop.Watchers?.Reach(effect, at);
            return effect.Start(loop, ref at);
        }
        catch (Exception exception)
        {
            return Resume(Outcome.Failure(exception, effect), ref at);
        }
    }

    private Eff? Pop(ref Strand at)
    {
        ref var frame = ref frames[depth - 1];
        if (frame.Held is { } scope)
        {
            frames[--depth] = default;
            return scope.Release(loop, ref at);
        }

        at = frame.At;
        var effect = frame.Members[frame.Index++];
        if (frame.Index == frame.Members.Length)
        {
            frames[--depth] = default;
        }

        return effect;
    }

    private ref Frame NewFrame()
    {
        if (depth == frames.Length)
        {
            Array.Resize(ref frames, Math.Max(2, depth * 2));
        }

        return ref frames[depth++];
    }

    /// <summary>Drops the rest of a turn that will not end, and says so once.</summary>
    private bool Overrun(Eff effect, in Strand at)
    {
        if (effects == MaxEffectsBetweenSteps + 1)
        {
            var (limit, what) = steps >= loop.Options.MaxStepsPerTurn
                ? (nameof(StoreOptions.MaxStepsPerTurn), $"{steps} steps, the limit that StoreOptions.MaxStepsPerTurn sets")
                : (Names.Of(effect), $"{MaxEffectsBetweenSteps} effects with no step between them");
            loop.Report(FaultKind.Limit, limit, new LimitException(
                $"A turn ran {what}, so the rest of it, from '{Names.Of(effect)}' on, was dropped. " +
                "Put a Defer or a Delay in a loop that is meant to go on."), at.Cause);
        }

        effects = MaxEffectsBetweenSteps + 1;
        return true;
    }

    private struct Frame
    {
        public Eff[] Members;
        public int Index;
        public Strand At;
        public Scope? Held;
    }
}
