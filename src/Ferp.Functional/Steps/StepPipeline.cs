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
    public Eff? Step(in StepAction<TState> action, ref EffectCursor at)
    {
        var watched = loop.Watchers is { Audience: not 0 and var audience } watchers ? watchers.BeginStep(audience, action.AsEffect(), at) : null;
        var previous = State;
        var result = loop.Script is { } script ? Recall(script, action, at.Owner.Place) : Apply(action, at.Owner.Place, previous);
        if (result.Failure is { } failure)
        {
            return new FailedStep(failure, watched);
        }

        loop.Current?.Stepped(null, result.Child);
        at.Cause = watched ?? action.Subject;
        if (IsFollowed)
        {
            Follow(new(action.Subject, previous, result.State, result.Effect), at);
        }
        else
        {
            State = result.State;
        }

        watched?.EndStep(previous, result.State, result.Effect);
        return !ReferenceEquals(result.Effect, Effects.None) && ChildScopes.TryHandOver(loop, at.Owner.Place, ref at) ? result.Effect : null;
    }

    Eff? IStepPipeline.Step(ActionEffect action, ref EffectCursor at) => Step(new(action), ref at);

    /// <summary>Calls an action, in the store's own culture, and changes nothing.</summary>
    public StepResult<TState> Apply(in StepAction<TState> action, ChildPath? place, TState state)
    {
        var caller = loop.Culture.Enter();
        try
        {
            var (next, effect, child) = (state, Effects.None, (object?)null);
            if (place is null)
            {
                (next, effect) = action.Apply(state, app);
            }
            else if (place.TryFind(state, out child))
            {
                (child, effect) = place.Slot.Apply(action.AsEffect(), child);
                next = (TState)place.PutInto(state, child)!;
            }

            return new(next, effect ?? throw Effects.NullFrom("action", action.Subject), child);
        }
        catch (Exception exception)
        {
            return Failed(Outcome.OfStep(FaultKind.Action, exception, action.AsEffect(), place));
        }
        finally
        {
            caller?.Dispose();
        }
    }

    public Type TypeAt(ChildPath? place) => place?.Slot.ChildType ?? typeof(TState);

    public void Close() => listeners.Close(State);

    private static StepResult<TState> Failed(in Outcome outcome) => new(default!, Effects.None, Failure: new(outcome));

    private void Follow(in Step<TState> step, in EffectCursor at)
    {
        loop.Isolate();
        using var caller = loop.Culture.Enter();
        listeners.Admit(step.Previous);
        State = step.State;

        var restarts = Subscribe is null && loop.Children is null ? null : Restarts.In(step.Effect, at.Owner.Place);
        loop.Children?.Follow(step.State, restarts);
        if (Subscribe is { } subscribe && loop.Shutdown is not { Begun: true })
        {
            (loop.Subscriptions ??= new(loop)).Follow(subscribe, step.State, restarts, at.Cause);
        }

        try
        {
            observe?.Invoke(step);
        }
        catch (Exception exception)
        {
            loop.Report(FaultKind.Observer, nameof(app.Observe), exception, at.Cause);
        }

        listeners.Tell(step.State, at.Cause);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private StepResult<TState> Recall(TurnScript script, StepAction<TState> action, ChildPath? place) =>
        script.Failure is { } failure
            ? Failed(failure.Origin is null ? failure with { Origin = action.AsEffect(), Place = place } : failure)
            : script.Step(() => Apply(action, place, State), static result => result.Failure is null);
}
