using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>The committing seam: stores a state before anything outside the store sees it.</summary>
internal interface ICommitter<in TState>
{
    /// <summary>
    /// Stores a state, or throws, in which case the steps that led to it did not happen. Calls never overlap. The token
    /// is cancelled when a stop runs out of time.
    /// </summary>
    ValueTask CommitAsync(TState state, CancellationToken cancel);

    /// <summary>Whether the state itself was at fault. Steps that shared its commit are then taken again, each with its own.</summary>
    bool IsRefusal(Exception failure) => false;

    /// <summary>After storage has failed, a task that ends once it is back. Null if it will not be.</summary>
    Task? WhenBack() => null;
}

/// <summary>
/// Holds each step until its state is stored. Queued actions that are certain to come next are applied early, unseen,
/// so that one commit covers them all; their turns then run as usual, with no commit of their own.
/// </summary>
internal sealed class TurnCommits<TState>(StepPipeline<TState> steps, ICommitter<TState> committer)
{
    private const int MaxShared = 4096;
    private const int MaxEffectsExamined = 64;

    private int unshared;

    private TurnLoop Loop => steps.Loop;

    public Eff? Step(ActionEffect action, Occurrence? occurrence, ref EffectCursor at)
    {
        if (Loop.Current!.Prepared is StrongBox<StepResult<TState>> prepared)
        {
            Loop.Current.Prepared = null;
            return Publish(action, prepared.Value, occurrence, ref at);
        }

        var alone = unshared > 0;
        unshared -= alone ? 1 : 0;
        var first = steps.Apply(action, at.Owner.Place, steps.State);
        if (first.Failure is not null)
        {
            return steps.Publish(action, first, occurrence, ref at);
        }

        var context = AmbientContexts.Current;
        ExecutionContext.Restore(Loop.OwnContext);
        List<StrongBox<StepResult<TState>>> shared = [new(first)];
        var stored = CommitAsync(alone ? first.State : LookAhead(shared), shared);
        var publish = new Stored(this, action, shared, occurrence, context);
        return stored.IsCompleted ? publish : Loop.Interpreter.Suspend(stored, publish, at);
    }

    private static bool TakesNoStep(Eff effect) =>
        ReferenceEquals(effect, Effects.None) || effect.Unfold().Index().All(part => part.Index < MaxEffectsExamined && part.Item.TakesNoStep);

    /// <summary>Applies queued actions for as long as no other step can come between, and returns the last state.</summary>
    private TState LookAhead(List<StrongBox<StepResult<TState>>> shared)
    {
        var last = shared[0].Value;
        foreach (var turn in Loop.Interpreter.IsLastStrand ? Loop.Mailbox.Peek() : [])
        {
            if (shared.Count == MaxShared || !TakesNoStep(last.Effect) || turn.Promise(Loop) is not { } action)
            {
                break;
            }

            last = steps.Apply(action, null, last.State);
            shared.Add(new(last));
            turn.Prepared = shared[^1];
        }

        ExecutionContext.Restore(Loop.OwnContext);
        return last.State;
    }

    private async Task CommitAsync(TState state, List<StrongBox<StepResult<TState>>> shared)
    {
        try
        {
            var cancel = Shutdown.Of(Loop).OutOfTime;
            await committer.CommitAsync(state, cancel).AsTask().WaitAsync(cancel).ConfigureAwait(false);
        }
        catch (Exception exception)
        {
            // An action that threw did so on a state that has now never been, so it too hears only of the commit.
            foreach (var step in shared)
            {
                step.Value = step.Value with { Failure = exception, Kind = FaultKind.Commit };
            }
        }
    }

    private Eff? AfterCommit(ActionEffect action, List<StrongBox<StepResult<TState>>> shared, Occurrence? occurrence, ref EffectCursor at)
    {
        if (shared is not [{ Value.Failure: { } failure }, _, ..] || !committer.IsRefusal(failure))
        {
            return Publish(action, shared[0].Value, occurrence, ref at);
        }

        foreach (var turn in Loop.Mailbox.Peek().Take(shared.Count - 1))
        {
            turn.Prepared = null;
        }

        unshared = shared.Count;
        return Step(action, occurrence, ref at);
    }

    /// <summary>A step that storage failed, and that nobody could send again, is put off until storage is back.</summary>
    private Eff? Publish(ActionEffect action, in StepResult<TState> applied, Occurrence? occurrence, ref EffectCursor at)
    {
        var waits = applied is { Kind: FaultKind.Commit, Failure: { } failure }
            && (Loop.Current as OpeningTurn)?.TryAbandon(Loop, action, failure) != true
            && Loop.Current!.IsAtOwnWork && !committer.IsRefusal(failure);
        var back = waits ? committer.WhenBack() : null;
        var effect = steps.Publish(action, applied with { IsPutOff = back is not null }, occurrence, ref at);
        return back is null ? effect : PutOff(action, back);
    }

    // Synchronous continuations run in the order that they were added, so steps that were put off keep theirs.
    private static Eff PutOff(Eff action, Task back) => Effects.Defer(
        back.ContinueWith(_ => action, default, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default), name: "WaitForStorage");

    private sealed record Stored(
        TurnCommits<TState> Commits, ActionEffect Action, List<StrongBox<StepResult<TState>>> Shared, Occurrence? Occurrence, ExecutionContext Context) : InternalEffect
    {
        internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
        {
            ExecutionContext.Restore(Context);
            return Commits.AfterCommit(Action, Shared, Occurrence, ref at);
        }
    }
}
