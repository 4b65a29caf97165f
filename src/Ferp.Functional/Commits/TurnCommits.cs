namespace Ferp.Functional;

/// <summary>
/// Holds a turn at its first step until all of its steps are stored. They are found by a <see cref="Rehearsal{TState}"/>,
/// as are those of the queued turns that are certain to come next, so that one commit covers them all.
/// </summary>
internal sealed class TurnCommits<TState>(StepPipeline<TState> steps, ICommitter<TState> committer) : CommitStage
{
    private const int MaxShared = 4096;

    /// <summary>Each thunk in a turn means a new rehearsal, and copying a very deep nest for each would take quadratic time.</summary>
    private const int MaxCopiedInTurn = 200_000;

    private OutageBacklog? backlog;
    private int copied;
    private int unshared;

    public override int Waiting => backlog?.Count ?? 0;

    private TurnLoop Loop => steps.Loop;

    public override Eff? Start(Eff effect, ref EffectCursor at)
    {
        if (effect.IsBoundary)
        {
            Loop.Script = null;
        }

        // Steps inside a sequence or a catch are rehearsed from its start, so that those which it joins are stored together too.
        var isUnknown = effect is ActionEffect ? Loop.Script is not { HasStep: true } : effect is CompletionFx && Loop.Script is null;
        return isUnknown ? Store(effect, ref at) : effect.Start(Loop, ref at);
    }

    public override void Ended(Turn turn)
    {
        (turn.Script, copied) = (null, 0);
        backlog?.Remove(turn);
    }

    public override bool IsRefusal(Exception failure) => committer.IsRefusal(failure);

    private static Outcome Unstored(Exception failure) => Outcome.OfStep(FaultKind.Commit, failure, null, null);

    private Eff? Store(Eff effect, ref EffectCursor at)
    {
        var turn = Loop.Current!;
        if (Loop.Shutdown is { Aborted: true })
        {
            return Play(new TurnScript().Fail(Unstored(Loop.Stopped("storage did not come back in time for a step that was waiting"))), effect, ref at);
        }

        var startedAt = Loop.Watchers is { Audience: not 0 } ? Loop.Now : (long?)null;
        var rehearsal = new Rehearsal<TState>(steps);
        var script = copied < MaxCopiedInTurn ? rehearsal.PlayRest(turn, effect, at) : rehearsal.PlayAlone(turn, effect, at);
        (script.StartedAt, copied) = (startedAt, copied + rehearsal.Copied);
        if (!script.Changes)
        {
            return Play(script, effect, ref at);
        }

        if (IsBehindBacklog(turn))
        {
            turn.Discarded();
            return backlog!.Add(turn, effect, at, null);
        }

        List<Turn> sharers = [];
        foreach (var next in unshared == 0 ? Loop.Mailbox.Peek() : [])
        {
            if (sharers.Count + 1 == MaxShared || next.Remainder is not null || IsBehindBacklog(next, begun: false) || !rehearsal.TryPlayNext(next))
            {
                break;
            }

            sharers.Add(next);
        }

        unshared = Math.Max(0, unshared - 1);
        ExecutionContext.Restore(Loop.OwnContext);
        var stored = new Stored(this, effect, script, sharers, CommitAsync(rehearsal.State));
        return stored.Commit.IsCompleted ? stored : Loop.Interpreter.Suspend(stored.Commit, stored, at);
    }

    private bool IsBehindBacklog(Turn turn, bool begun = true) =>
        backlog?.IsAheadOf(turn) == true && (begun ? turn.IsAtOwnWork : turn is not DispatchTurn);

    private async Task<Exception?> CommitAsync(TState state)
    {
        try
        {
            var cancel = Shutdown.Of(Loop).OutOfTime;
            await committer.CommitAsync(state, cancel).AsTask().WaitAsync(cancel).ConfigureAwait(false);
            return null;
        }
        catch (Exception exception)
        {
            return exception;
        }
    }

    private Eff? AfterFailure(Stored stored, Exception failure, ref EffectCursor at)
    {
        var (turn, refused) = (Loop.Current!, IsRefusal(failure));

        // Senders fail together, even one whose action threw, since it did so on a state that has now never been.
        stored.Sharers.ForEach(next => next.Script = refused || next is not DispatchTurn ? null : next.Script!.Fail(Unstored(failure)));
        if (refused && stored.Sharers.Count > 0)
        {
            unshared = stored.Sharers.Count + 1;
            return Store(stored.Effect, ref at);
        }

        if (refused || !turn.IsAtOwnWork || committer.WhenBack() is not { } back)
        {
            return Play(stored.Script.Fail(Unstored(failure)), stored.Effect, ref at);
        }

        Loop.Report(FaultKind.Commit, stored.Effect.Unfold().FirstOrDefault(part => part is ActionEffect) ?? stored.Effect, failure, at.Cause, place: at.Owner.Place);
        return (backlog ??= new(Loop)).Add(turn, stored.Effect, at, back);
    }

    private Eff? Play(TurnScript script, Eff effect, ref EffectCursor at)
    {
        Loop.Script = Loop.Current!.Script = script;
        at.Owner.Enter();
        return effect.Start(Loop, ref at);
    }

    /// <summary>Takes up a turn once its commit has ended.</summary>
    private sealed record Stored(TurnCommits<TState> Commits, Eff Effect, TurnScript Script, List<Turn> Sharers, Task<Exception?> Commit) : InternalEffect
    {
        internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
        {
            at.Owner.Enter();
            return Commit.Result is { } failure ? Commits.AfterFailure(this, failure, ref at) : Commits.Play(Script, Effect, ref at);
        }
    }
}
