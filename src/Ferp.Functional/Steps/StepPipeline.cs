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

/// <summary>Holds the state, and takes every step.</summary>
internal sealed class StepPipeline<TState>(TurnLoop loop, App<TState> app) : IStepPipeline
{
    private readonly Action<Step<TState>>? observe = app.Observe;
    private AtomicCell<TState> cell = new(app.Initial);
    private ListenerSet<TState> listeners;

    public TurnLoop Loop => loop;

    public App<TState> App => app;

    public Func<TState, IEnumerable<Sub?>>? Subscribe { get; set; } = app.Subscribe;

    public TState State
    {
        get => cell.Read();
        set => cell.Write(value);
    }

    public object? BoxedState => State;

    public ref ListenerSet<TState> Listeners => ref listeners;

    /// <summary>Whether anything follows the state: children's work, subscriptions or observers.</summary>
    public bool IsFollowed => Subscribe is not null || observe is not null || !listeners.IsEmpty || loop.Children is not null;

    /// <summary>
    /// A step, in its one order: apply, publish, then let children, subscriptions and observers follow. Returns the effect
    /// to run next, if there is one. In a durable store, the result has already been worked out and stored.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Eff? Step(in StepAction<TState> action, ref EffectCursor at)
    {
        var watched = loop.Watchers is { Audience: not 0 and var audience } ? BeginWatching(audience, action, at) : null;
        var previous = State;
        var (state, effect) = loop.Script is { } script ? Recall(script, action.AsEffect(), at.Owner.Place) : Apply(action, at.Owner.Place, previous);
        if (effect is FailedStep failed)
        {
            return failed.In(watched);
        }

        at.Cause = watched ?? action.Subject;
        if (IsFollowed)
        {
            Follow(action.Subject, state, effect, at);
        }
        else
        {
            State = state;
        }

        loop.Current?.Stepped(loop, null);
        watched?.EndStep(previous, state, effect);
        return !ReferenceEquals(effect, Effects.None) && ChildScopes.TryHandOver(loop, at.Owner.Place, ref at) ? effect : null;
    }

    Eff? IStepPipeline.Step(ActionEffect action, ref EffectCursor at) => Step(new(action), ref at);

    /// <summary>Calls an action, in the store's own culture, and changes nothing. A throw gives a <see cref="FailedStep"/> as the effect.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (TState State, Eff Effect) Apply(in StepAction<TState> action, ChildPath? place, TState state) =>
        loop.Culture.IsCurrent ? Call(action, place, state) : CallInOwnCulture(action, place, state);

    public Type TypeAt(ChildPath? place) => place?.Slot.ChildType ?? typeof(TState);

    public void Close() => listeners.Close(State);

    private (TState, Eff) Call(in StepAction<TState> action, ChildPath? place, TState state)
    {
        try
        {
            var (next, effect) = place is null && action.Function is { } own ? own(state) : Route(action.AsEffect(), place, state);
            return (next, effect ?? throw Effects.NullFrom("action", action.Subject));
        }
        catch (Exception exception)
        {
            return (default!, FailedStep.Of(exception, action.AsEffect(), place));
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private (TState, Eff) CallInOwnCulture(in StepAction<TState> action, ChildPath? place, TState state)
    {
        using var caller = loop.Culture.Enter();
        return Call(action, place, state);
    }

    /// <summary>Gives a message to the update function, or a child's step to the child.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private (TState, Eff) Route(ActionEffect action, ChildPath? place, TState state)
    {
        if (place is null)
        {
            return action.Apply(state, app.Messages);
        }

        if (!place.TryFind(state, out var child))
        {
            return (state, Effects.None);
        }

        (child, var effect) = place.Slot.Apply(action, child);
        return ((TState)place.PutInto(state, child)!, effect);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Occurrence BeginWatching(int audience, in StepAction<TState> action, in EffectCursor at)
    {
        loop.Isolate(marks: IsFollowed);
        return loop.Watchers!.BeginStep(audience, action.AsEffect(), at);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Follow(object action, TState state, Eff effect, in EffectCursor at)
    {
        loop.Isolate(marks: true);
        var previous = State;
        using var caller = loop.Culture.Enter();
        listeners.Admit(previous);
        State = state;

        var restarts = Subscribe is null && loop.Children is null ? null : Restarts.In(effect, at.Owner.Place);
        loop.Children?.Follow(state, restarts);
        if (Subscribe is { } subscribe && loop.Shutdown is not { HasStoppedSubscriptions: true })
        {
            (loop.Subscriptions ??= new(loop)).Follow(subscribe, state, restarts, at.Cause);
        }

        try
        {
            observe?.Invoke(new(action, previous, state, effect));
        }
        catch (Exception exception)
        {
            loop.Report(FaultKind.Observer, nameof(app.Observe), exception, at.Cause);
        }

        listeners.Tell(state, at.Cause);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private (TState, Eff) Recall(TurnScript script, ActionEffect action, ChildPath? place) =>
        script.Failure is { } failure
            ? (default!, new FailedStep(failure.Origin is null ? failure with { Origin = action, Place = place } : failure))
            : script.Step(action, place, this);
}
