using System.Diagnostics;

namespace Ferp.Functional;

/// <summary>
/// Finds the steps of a turn by running it on a stand-in for the store, with the same interpreter and the same pipeline.
/// The stand-in starts no work and tells nobody, so it can be thrown away. It stops at anything that may touch the world.
/// </summary>
internal sealed class Rehearsal<TState> : CommitStage
{
    /// <summary>Every state on the way is kept until the commit has ended.</summary>
    private const int MaxScriptLength = 100_000;

    private readonly TurnLoop real;
    private readonly TurnLoop standIn;
    private readonly StepPipeline<TState> steps;
    private readonly Func<TState, IEnumerable<Sub?>>? subscribe;
    private StandInScopes? scopes;
    private Outcome? thrown;
    private bool isAllOrNothing;
    private bool hasStopped;
    private bool needsSubscriptions;

    public Rehearsal(StepPipeline<TState> store)
        : base(DeadlineBook.Empty)
    {
        (real, subscribe) = (store.Loop, store.Subscribe);
        var options = real.Options.Copy();
        (options.Driver, options.Watchers, options.OnWarning) = (StartsNothing.Driver, [], static _ => { });
        standIn = new(options, real.Culture) { Commits = this };
        standIn.Steps = steps = new(standIn, store.App with { Initial = store.State, Subscribe = null, Observe = null });
        standIn.Throttles = real.Throttles?.CopyFor(standIn);
    }

    /// <summary>The state after every step so far.</summary>
    public TState State => steps.State;

    /// <summary>How many of the store's frames and scopes it has copied.</summary>
    public int Copied { get; private set; }

    /// <summary>Rehearses one step and its own effect, with nothing of what is around it.</summary>
    public TurnScript PlayAlone(Turn turn, Eff effect, in EffectCursor at)
    {
        var script = Play(turn, effect is ActionEffect or TurnNote ? effect : Effects.None, new(at.Owner with { Scope = standIn.Root, Settling = null }, null), at.Cause, real.Interpreter.Steps);
        (script.Floor, hasStopped) = (real.Interpreter.Frames.Length, true);
        return script;
    }

    /// <summary>Rehearses the running turn, from an effect on.</summary>
    public TurnScript PlayRest(Turn turn, Eff effect, in EffectCursor at)
    {
        // The end of a group or of a race belongs to work that began earlier, and only the real store knows what it leads to.
        var frames = real.Interpreter.Frames;
        var floor = frames.Length;
        while (floor > 0 && frames[floor - 1] is not ({ Held.Group: not null } or { Members: [InternalEffect, ..] }))
        {
            floor--;
        }

        needsSubscriptions = effect is not ActionEffect;
        foreach (var frame in frames[floor..])
        {
            if (frame.Held is null)
            {
                standIn.Interpreter.Push(frame.Members, Copy(frame.At), frame.Index);
                needsSubscriptions = true;
            }
        }

        var script = Play(turn, effect, Copy(at), at.Cause, real.Interpreter.Steps);
        (script.Floor, hasStopped, Copied) = (floor, hasStopped || floor > 0, frames.Length - floor + (scopes?.Count ?? 0));
        return script;
    }

    /// <summary>Rehearses a queued turn too, if nothing can come between the last one and it.</summary>
    public bool TryPlayNext(Turn turn)
    {
        if (hasStopped || turn.Promise(real, out var at) is not { } effect)
        {
            return false;
        }

        (steps.Subscribe, standIn.Subscriptions, needsSubscriptions) = (null, null, false);
        turn.Script = Play(turn, effect, Copy(at), at.Cause, 0);
        return true;
    }

    public override Eff? Start(Eff effect, ref EffectCursor at)
    {
        var isTooLong = standIn.Script!.Length >= MaxScriptLength;
        if (isTooLong)
        {
            Absorbs(FaultKind.Limit, effect, new LimitException($"A message led to more than {MaxScriptLength} steps that must be stored together, the limit."), null);
        }

        if (isTooLong || effect.IsBoundary)
        {
            hasStopped = true;
            standIn.Interpreter.SetAside(effect, at);
            return null;
        }

        // A sequence, a timeout or a catch may take the failure of a step, which is no less a throw for that.
        thrown ??= (effect as FailedStep)?.Failure;
        isAllOrNothing |= effect is TurnNote { Then: not null };
        if (effect is ReplaceEffect { IsSeen: false })
        {
            // One that was inside a function restarts its child's deadlines only now.
            standIn.Script.Restart(new(effect, at.Owner.Place, State, effect), needsCommit: real.Commits!.Deadlines.All.Count > 0);
        }

        if (needsSubscriptions && effect is ActionEffect)
        {
            // A step may stop the subscription that the rest of the turn belongs to.
            needsSubscriptions = false;
            steps.Subscribe = subscribe is not null && scopes?.TryFollow(subscribe, State) == true ? subscribe : null;
        }

        try
        {
            return effect.Start(standIn, ref at);
        }
        catch (Exception exception) when (effect is RaiseEffect or LiftedEffect or WithNowEffect)
        {
            thrown ??= Outcome.OfStep(FaultKind.Effect, exception, effect, at.Owner.Place);
            throw;
        }
    }

    public override bool Absorbs(FaultKind kind, object subject, Exception exception, ChildPath? place)
    {
        if (kind is FaultKind.Limit || subject is IPureContinuation)
        {
            thrown ??= Outcome.OfStep(kind, exception, subject, place);
        }

        return true;
    }

    private TurnScript Play(Turn turn, Eff effect, in EffectCursor at, object? cause, int stepsTaken)
    {
        at.Owner.Enter();
        var span = Activity.Current ?? (cause as Occurrence)?.Span;
        var (before, script) = (State, new TurnScript(turn) { HasSender = turn is DispatchTurn and not EventTurn && (turn != real.Current || !turn.IsAtOwnWork), Span = span });
        (standIn.Script, standIn.Interpreter.Steps, thrown, isAllOrNothing) = (script, stepsTaken, null, turn.IsAllOrNothing);
        standIn.Interpreter.Run(effect, at);
        script.IsRecording = false;
        if (isAllOrNothing && thrown is { } failure)
        {
            // The stand-in's keys and throttles have seen what will not happen, so it is of no further use.
            (steps.State, hasStopped) = (before, true);
            turn.Discarded();
            script.Fail(failure);
        }

        return script;
    }

    private EffectCursor Copy(in EffectCursor at)
    {
        var scope = at.Owner.Scope == real.Root ? standIn.Root : (scopes ??= new(real, standIn)).For(at.Owner.Scope);
        var copy = new EffectCursor(at.Owner with { Scope = scope, Settling = null }, null);
        Stack<IContinuation>? pure = null;
        for (var next = at.Next; next is not null; next = next.Continuation is IPureContinuation ? next.Rest : null)
        {
            (pure ??= []).Push(next.Continuation as IPureContinuation ?? (IContinuation)Boundary.Instance);
        }

        while (pure?.TryPop(out var continuation) == true)
        {
            copy.Then(continuation);
        }

        return copy;
    }
}

file sealed class StartsNothing : WorkDriver
{
    public static readonly StartsNothing Driver = new();

    public override void Start(PendingEffect wait)
    {
    }

    public override object? Start(SourceRun run) => null;
}

/// <summary>Stands for a continuation that would change the real store.</summary>
file sealed class Boundary : IContinuation
{
    public static readonly Boundary Instance = new();

    public Eff? Continue(ref Outcome outcome, ref EffectCursor at) => Effects.Thunk(static () => Effects.None);
}
