using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>What the untyped interpreter needs of the typed state.</summary>
internal interface IStepPipeline
{
    object? BoxedState { get; }

    Type TypeAt(ChildPath? place);

    Eff? Step(ActionEffect action, ref EffectCursor at);

    /// <summary>Tells those who listen to the state that it will not change again.</summary>
    void Close();
}

/// <summary>What an action gave, before anything has seen it. After a failure, the state is the one that it was given.</summary>
internal readonly record struct StepResult<TState>(TState State, Eff Effect, object? Child = null, Exception? Failure = null, FaultKind Kind = FaultKind.Action)
{
    /// <summary>Whether a failed step will be taken again, and so is no failure of the effect that ran it.</summary>
    public bool IsPutOff { get; init; }
}

/// <summary>Holds the state, and takes steps.</summary>
internal sealed class StepPipeline<TState>(TurnLoop loop, App<TState> app) : IStepPipeline
{
    private AtomicCell<TState> cell = new(app.Initial);
    private TurnCommits<TState>? commits;
    private ListenerSet<TState> listeners;
    private bool hooked = app.Subscribe is not null || app.Observe is not null;

    public TurnLoop Loop => loop;

    public TState State => cell.Read();

    public object? BoxedState => State;

    public ref ListenerSet<TState> Listeners => ref listeners;

    /// <summary>Whether a step is the action alone, with nothing else to tell or to store.</summary>
    public bool IsPlain
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => !hooked && listeners.IsEmpty && loop.Watchers is not { Audience: not 0 };
    }

    public Type TypeAt(ChildPath? place) => place?.Slot.ChildType ?? typeof(TState);

    public void Prepare(TState initial, ICommitter<TState>? committer)
    {
        cell.Write(initial);
        commits = committer is null ? null : new(this, committer);
        hooked |= committer is not null;
    }

    public Eff? Step(ActionEffect action, ref EffectCursor at)
    {
        if (!loop.Interpreter.TryTakeStep(action, at))
        {
            return null;
        }

        if (action is ActEffect<TState> own && IsPlain && loop.Children is null && ReferenceEquals(at.Owner.Scope, loop.Root))
        {
            var effect = StepPlain(own.Action, own.GivenName);
            if (effect is not FailedStep)
            {
                loop.Current!.Stepped(null, null);
                at.Cause = own;
            }

            return effect;
        }

        var occurrence = loop.Watchers?.Begin(OccurrenceKind.Step, action, at);
        return commits is null
            ? Publish(action, Apply(action, at.Owner.Place, State), occurrence, ref at)
            : commits.Step(action, occurrence, ref at);
    }

    /// <summary>The order of a step: the state is published, subscriptions follow it, then observers, then its effect.</summary>
    public Eff? Publish(ActionEffect action, in StepResult<TState> applied, Occurrence? occurrence, ref EffectCursor at)
    {
        loop.Current!.Stepped(applied.Failure, applied.Child);
        if (applied.Failure is { } failure)
        {
            var outcome = Outcome.Failure(failure, action) with { Kind = applied.Kind };
            if (applied.IsPutOff || at.Owner.Scope.Group?.TryFail(outcome) != true)
            {
                loop.Report(applied.Kind, action, failure, at.Cause, occurrence);
            }

            occurrence?.End(outcome);
            return null;
        }

        var step = new Step<TState>(action, State, applied.State, applied.Effect);
        at.Cause = occurrence ?? (object)action;
        cell.Write(step.State);
        ChildScopes.CancelRemoved(loop);
        FollowSubscriptions(step.State, at);
        TellObservers(step, at);
        occurrence?.EndStep(step.Previous, step.State, step.Effect);
        return ChildScopes.TryHandOver(loop, at.Owner.Place, ref at) ? step.Effect : null;
    }

    public StepResult<TState> Apply(ActionEffect action, ChildPath? place, TState state)
    {
        try
        {
            var (next, effect, child) = (state, Effects.None, (object?)null);
            if (place is null)
            {
                (next, effect) = action is ActEffect<TState> own ? own.Action(state) : action.Apply(state, app.Messages);
            }
            else if (place.TryFind(state, out child))
            {
                (child, effect) = place.Slot.Apply(action, child);
                next = (TState)place.PutInto(state, child)!;
            }

            return new(next, effect ?? throw Effects.NullFrom("action", action), child);
        }
        catch (Exception exception)
        {
            return new(state, Effects.None, Failure: exception);
        }
    }

    /// <summary>The fast path: a whole step of a plain store. Returns the rest of the turn, if there is any.</summary>
    public DispatchTurn? ApplyPlain(Func<TState, (TState, Eff)> action, string? name) =>
        StepPlain(action, name) is { } effect ? new(effect) { After = effect is FailedStep ? null : name ?? (object)action } : null;

    public void Close()
    {
        while (listeners.First() is { } first)
        {
            first.Value.Close();
        }
    }

    /// <summary>A step with nothing to tell, to store or to cancel. Returns what to run next, if anything.</summary>
    private Eff? StepPlain(Func<TState, (TState, Eff)> action, string? name)
    {
        try
        {
            var (next, effect) = action(State);
            if (effect is null)
            {
                throw Effects.NullFrom("action", name ?? (object)action);
            }

            cell.Write(next);
            return ReferenceEquals(effect, Effects.None) ? null : effect;
        }
        catch (Exception exception)
        {
            return new FailedStep(name ?? (object)action, exception);
        }
    }

    private void FollowSubscriptions(TState state, in EffectCursor at)
    {
        if (app.Subscribe is { } subscribe && loop.Shutdown is not { Begun: true })
        {
            (loop.Subscriptions ??= new(loop)).Follow(subscribe, state, at.Cause);
        }
    }

    private void TellObservers(in Step<TState> step, in EffectCursor at)
    {
        try
        {
            app.Observe?.Invoke(step);
        }
        catch (Exception exception)
        {
            loop.Report(FaultKind.Observer, nameof(app.Observe), exception, at.Cause);
        }

        for (var next = listeners.First(); next is not null;)
        {
            // A listener may leave as it is told.
            (var listener, next) = (next.Value, next.Next);
            listener.See(step.State, at.Cause);
        }
    }
}

/// <summary>Reports, inside a turn, an action that threw in a plain step.</summary>
internal sealed record FailedStep(object Action, Exception Failure) : InternalEffect
{
    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        loop.Current!.Stepped(Failure, null);
        loop.Report(FaultKind.Action, Action, Failure, at.Cause);
        return null;
    }
}
