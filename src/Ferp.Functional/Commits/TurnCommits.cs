namespace Ferp.Functional;

/// <summary>
/// Holds a turn at its first step until all of its steps are stored. They are found by a <see cref="Rehearsal{TState}"/>,
/// as are those of the queued turns that are certain to come next, so that one commit covers them all.
/// </summary>
internal sealed class TurnCommits<TState>(StepPipeline<TState> steps, ICommitter<TState> committer) : CommitStage(DeadlineBook.Of(committer.RestoredDeadlines))
{
    private const int MaxShared = 4096;

    /// <summary>Each thunk in a turn means a new rehearsal, and copying a very deep nest for each would take quadratic time.</summary>
    private const int MaxCopiedInTurn = 200_000;

    private OutageBacklog? backlog;
    private DeadlinePlanner<TState>? planner;
    private bool isAbandoned;
    private int copied;
    private int unshared;

    public override int Waiting => backlog?.Count ?? 0;

    public override bool RunsOutbox => committer.RunsOutbox;

    private TurnLoop Loop => steps.Loop;

    public override Eff? Start(Eff effect, ref EffectCursor at)
    {
        var turn = Loop.Current!;
        if (effect is FailedStep or Stored)
        {
            return effect.Start(Loop, ref at);
        }

        if (isAbandoned || (turn.Script?.Failure is not null && !turn.IsAtOwnWork))
        {
            return Abandon(turn.Script!, effect, ref at);
        }

        if (effect.IsBoundary)
        {
            Loop.Script = null;
        }

        // A sender's turn is rehearsed from its start, so that nothing of it begins unless it is stored. So are a sequence and
        // a catch, so that the steps which they join are stored together too, and a new child, whose deadlines begin afresh.
        var isUnknown = effect is ActionEffect or TurnNote
            ? Loop.Script is not { HasStep: true }
            : Loop.Script is null && effect is not (InternalEffect or { IsBoundary: true }) && (effect is CompletionFx or ReplaceEffect { IsSeen: false } || !turn.IsAtOwnWork);
        return isUnknown ? Store(effect, ref at) : effect.Start(Loop, ref at);
    }

    public override bool PutsOff(Turn turn)
    {
        if (Waiting > 0 && turn.WaitsOutOutages)
        {
            backlog!.Add(turn);
            return true;
        }

        if (turn.IsPutOff)
        {
            turn.IsPutOff = false;
            turn.Waits(Loop, false);
        }

        return false;
    }

    public override void Ended(Turn turn)
    {
        (turn.Script, copied, isAbandoned) = (null, 0, false);
        committer.TurnEnded();
    }

    public override void Stop(bool aborted) => backlog?.Stop(aborted);

    private static Eff FirstStepOf(Eff effect) => effect.Unfold().FirstOrDefault(part => part is ActionEffect) ?? effect;

    private static Outcome Unstored(Exception failure) => Outcome.OfStep(FaultKind.Commit, failure, null, null);

    /// <summary>Work whose result cannot be stored would only be done again, and lost again, however its error is wrapped on the way.</summary>
    private static void StopRetries(Turn turn, in EffectCursor at, Exception refusal)
    {
        at.Owner.Retry?.IsHopeless = true;
        turn.Source?.MarkUnstorable(refusal);
    }

    private Eff? Store(Eff effect, ref EffectCursor at)
    {
        var turn = Loop.Current!;
        if (Loop.Shutdown is { Aborted: true })
        {
            return Play(new TurnScript(turn).Fail(Unstored(Loop.Stopped("storage did not come back in time for a step that was waiting"))), effect, ref at);
        }

        var startedAt = Loop.Watchers is { Audience: not 0 } ? Loop.Now : (long?)null;
        var rehearsal = new Rehearsal<TState>(steps);
        var script = copied < MaxCopiedInTurn ? rehearsal.PlayRest(turn, effect, at) : rehearsal.PlayAlone(turn, effect, at);
        (script.StartedAt, copied) = (startedAt, copied + rehearsal.Copied);
        if (!script.Changes)
        {
            return Play(script, effect, ref at);
        }

        List<Turn> sharers = [];
        List<TurnScript> scripts = [script];
        foreach (var next in unshared == 0 ? Loop.Mailbox.Peek() : [])
        {
            if (sharers.Count + 1 == MaxShared || next.Remainder is not null || (Waiting > 0 && next.WaitsOutOutages) || !rehearsal.TryPlayNext(next))
            {
                break;
            }

            sharers.Add(next);
            if (next.Script!.Changes)
            {
                scripts.Add(next.Script);
            }
        }

        unshared = Math.Max(0, unshared - 1);
        ExecutionContext.Restore(Loop.OwnContext);
        var stored = new Stored(this, effect, script, sharers, CommitAsync(rehearsal.State, scripts));
        return stored.Commit.IsCompleted ? stored : Loop.Interpreter.Suspend(stored.Commit, stored, at);
    }

    private async Task<Exception?> CommitAsync(TState state, List<TurnScript> turns)
    {
        try
        {
            var cancel = Shutdown.Of(Loop).OutOfTime;
            var commit = new Commit<TState>(state, turns, steps.App.Subscribe is null ? DeadlineBook.Empty : (planner ??= new(steps, Deadlines)).After(turns));
            await committer.CommitAsync(commit, cancel).AsTask().WaitAsync(cancel).ConfigureAwait(false);
            Deadlines = commit.Deadlines;
            return null;
        }
        catch (Exception exception)
        {
            planner = null;
            return exception;
        }
    }

    private Eff? AfterFailure(Stored stored, Exception failure, ref EffectCursor at)
    {
        var (turn, refused) = (Loop.Current!, committer.IsRefusal(failure));

        // Senders fail together, even one whose action threw, since it did so on a state that has now never been.
        stored.Sharers.ForEach(next => next.Script = refused || next is not DispatchTurn || !next.Script!.HasStep ? null : next.Script.Fail(Unstored(failure)));
        if (refused && stored.Sharers.Count > 0)
        {
            unshared = stored.Sharers.Count + 1;
            return Store(stored.Effect, ref at);
        }

        // If storage will not be back, a source still pauses, and so keeps the items that it has not given.
        var back = refused || !turn.IsAtOwnWork ? null : committer.WhenBack();
        if (refused)
        {
            StopRetries(turn, at, failure);
        }

        if (back is null && (refused || turn is not EventTurn))
        {
            return Play(stored.Script.Fail(Unstored(failure)), stored.Effect, ref at);
        }

        Loop.Report(FaultKind.Commit, FirstStepOf(stored.Effect), failure, at.Cause, place: at.Owner.Place);
        return (backlog ??= new(Loop)).Add(turn, stored.Effect, at, back);
    }

    private Eff? Play(TurnScript script, Eff effect, ref EffectCursor at)
    {
        Loop.Script = Loop.Current!.Script = script;
        at.Owner.Enter();
        return script.Failure is not null && !Loop.Current.IsAtOwnWork ? Abandon(script, effect, ref at) : effect.Start(Loop, ref at);
    }

    /// <summary>A sender's turn has failed as a whole. It hears so once, and nothing else of the turn is started.</summary>
    private Eff? Abandon(TurnScript script, Eff effect, ref EffectCursor at)
    {
        (var hasHeard, isAbandoned, var failure) = (isAbandoned, true, script.Failure!.Value);
        return hasHeard ? null : effect is ActionEffect ? effect.Start(Loop, ref at) : new FailedStep(failure with { Origin = failure.Origin ?? FirstStepOf(effect) });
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
