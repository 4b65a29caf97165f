using System.Collections.Concurrent;
using Ferp.Functional;
using LanguageExt;
using Stateless;

namespace Ferp.StateMachines;

/// <summary>
/// A Stateless machine whose triggers are pure actions. Its own state, the phase, is a part of the app's state, so one
/// machine serves any number of stores and threads. Keep it in a static field.
/// </summary>
/// <typeparam name="TState">The state of the app, or the child, that the machine belongs to.</typeparam>
/// <typeparam name="TPhase">What Stateless calls the machine's state.</typeparam>
/// <typeparam name="TTrigger">What moves it.</typeparam>
public sealed class Machine<TState, TPhase, TTrigger> : IGraphedMachine, IHasSubscriptions
    where TPhase : notnull
    where TTrigger : notnull
{
    private readonly Lens<TState, TPhase> lens;
    private readonly Action<StateMachine<TPhase, TTrigger>, MachineContext<TState, TPhase>> configure;
    private readonly MachineDefinition<TPhase, TTrigger> blueprint;
    private readonly (TPhase Phase, Func<TState, IEnumerable<Sub?>> Subscribe, Func<Transition, bool> Restarts)[] subscriptions;
    private readonly Dictionary<TTrigger, Func<TState, (TState, Eff)>> plainActions;
    private readonly ConcurrentQueue<Engine<TState, TPhase, TTrigger>> idle = [];

    // An F# union prints by reflection, at many times the cost of a step, so each declared name is worked out once.
    private readonly Dictionary<TTrigger, string> triggerNames;
    private readonly ConcurrentDictionary<(object, object, object), int> indexes = [];
    private readonly Lazy<bool> mayBeListed = new(static () => SubscribeCallers.MayExist(typeof(Machine<TState, TPhase, TTrigger>)));
    private bool wasListed;

    /// <summary>Defines a machine, and checks its configuration.</summary>
    /// <param name="name">What graphs, refusals and the inspector call it.</param>
    /// <param name="lens">Where the phase lives in the state.</param>
    /// <param name="configure">Configures a Stateless machine. It may be called again, and must do the same each time.</param>
    /// <exception cref="ArgumentException">The configuration is asynchronous, or cannot be fired as a pure action for another reason.</exception>
    public Machine(string name, Lens<TState, TPhase> lens, Action<StateMachine<TPhase, TTrigger>, MachineContext<TState, TPhase>> configure)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        ArgumentNullException.ThrowIfNull(configure);
        if (lens.Get is null)
        {
            throw new ArgumentException("The lens is empty. If it is a static field, declare it before the machine.", nameof(lens));
        }

        (Name, this.lens, this.configure) = (name, lens, configure);
        var first = new Engine<TState, TPhase, TTrigger>(this, lens, configure);
        blueprint = new(name, first.Stateless);
        subscriptions = [.. first.Context.Subscriptions.Select(each => (each.Phase, each.Subscribe, Restarts(each.Phase, each.RestartsOnReentry)))];
        triggerNames = blueprint.Triggers.ToDictionary(trigger => trigger, trigger => $"{trigger}");
        plainActions = blueprint.Triggers.ToDictionary(trigger => trigger, trigger => ActionFor(trigger, []));
        idle.Enqueue(first);
    }

    /// <summary>What graphs, refusals and the inspector call it.</summary>
    public string Name { get; }

    /// <summary>Its phases and transitions.</summary>
    public MachineGraph Graph => blueprint.Graph;

    /// <summary>What <see cref="Fire"/> does with a trigger that is not permitted. Without it, the state stays and the store reports a fault.</summary>
    public Func<Refusal<TPhase, TTrigger>, TState, (TState, Eff)>? OnRefused { get; init; }

    IReadOnlyList<string> IMachine.Permitted => blueprint.TransitionIndex.Labels;

    /// <summary>The action that fires a trigger, named for the trigger. Its effect is all that exit and entry ran, in order.</summary>
    /// <param name="trigger">The trigger.</param>
    /// <param name="arguments">The values for the parameters that <c>SetTriggerParameters</c> gave it.</param>
    /// <exception cref="ArgumentException">The arguments do not fit the trigger's parameters.</exception>
    public Func<TState, (TState, Eff)> Fire(TTrigger trigger, params object?[]? arguments) =>
        blueprint.Checked(trigger, arguments) is var values && values.Length == 0 && plainActions.TryGetValue(trigger, out var action)
            ? action
            : ActionFor(trigger, values);

    /// <summary>Fires a trigger inside an action of your own: either why it is not permitted, or the new state and its effect.</summary>
    /// <exception cref="ArgumentException">The arguments do not fit the trigger's parameters.</exception>
    public Either<Refusal<TPhase, TTrigger>, (TState State, Eff Effect)> TryFire(TState state, TTrigger trigger, params object?[]? arguments) =>
        Run(state, trigger, blueprint.Checked(trigger, arguments), out var result) is { } refusal ? refusal : result;

    /// <summary>Whether a trigger is permitted or ignored in a state.</summary>
    /// <exception cref="ArgumentException">The arguments do not fit the trigger's parameters.</exception>
    public bool CanFire(TState state, TTrigger trigger, params object?[]? arguments) =>
        Run(state, trigger, blueprint.Checked(trigger, arguments), out _) is null;

    /// <summary>Whether the machine is in a phase, or in one of its substates.</summary>
    public bool IsIn(TState state, TPhase phase) => blueprint.Includes(phase, lens.Get(state));

    /// <summary>The subscriptions that the context's <c>While</c> gave to the current phase and its superstates.</summary>
    public IEnumerable<Sub?> Subscribe(TState state)
    {
        // Every store shares the machine, so the field is written only once.
        if (!wasListed)
        {
            wasListed = true;
        }

        var current = lens.Get(state);
        List<Sub?> listed = [];
        foreach (var (index, (phase, subscribe, restarts)) in subscriptions.Index())
        {
            if (blueprint.Includes(phase, current))
            {
                listed.Add(new PhaseSub<TState>((this, index), state, subscribe, restarts));
            }
        }

        return listed;
    }

    /// <summary>Its name.</summary>
    public override string ToString() => Name;

    object IMachine.PhaseOf(object? state) => lens.Get((TState)state!);

    int IMachine.IndexOf(Transition transition)
    {
        var move = (transition.From, transition.Trigger, transition.Target);
        return indexes.TryGetValue(move, out var index) ? index
            : (index = blueprint.TransitionIndex.IndexOf($"{move.From}", $"{move.Trigger}", $"{move.Target}")) >= 0 ? indexes[move] = index
            : index;
    }

    string? IHasSubscriptions.UnlistedWarning(Transition move, bool appSubscribes) =>
        (appSubscribes && wasListed) || !(HasSubscriptionsIn(move.To) || HasSubscriptionsIn(move.From)) || (appSubscribes && mayBeListed.Value)
            ? null
            : $"The machine '{Name}' has subscriptions While it is in {string.Join(" or ", subscriptions.Select(each => each.Phase).Distinct())}, " +
                $"but they never start, because {(appSubscribes ? "nothing calls its Subscribe" : "the app has no Subscribe")}. " +
                "Set the app's Subscribe to the machine's, or add .. machine.Subscribe(state) to its list. If the machine is a child's, list it through the child's Subscribe.";

    private bool HasSubscriptionsIn(object phase)
    {
        foreach (var each in subscriptions)
        {
            if (blueprint.Includes(each.Phase, (TPhase)phase))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether a move leaves a phase. If the phase is listed all the same, the step has come back to it.</summary>
    private Func<Transition, bool> Restarts(TPhase phase, bool onReentry) => move =>
        move.Machine == this && blueprint.Includes(phase, (TPhase)move.From)
        && (!blueprint.Includes(phase, (TPhase)move.Target) || (onReentry && move.IsReentry && phase.Equals(move.Target)));

    private Func<TState, (TState, Eff)> ActionFor(TTrigger trigger, object?[] arguments) => new Firing(this, trigger, arguments).Apply;

    private Refusal<TPhase, TTrigger>? Run(TState state, TTrigger trigger, object?[] arguments, out (TState, Eff) result)
    {
        // Stateless has no locks, so each firing has an engine to itself. One that throws may still hold queued triggers,
        // and one that meets an undeclared phase remembers it for ever, so neither is kept.
        var engine = idle.TryDequeue(out var kept) ? kept : new(this, lens, configure);
        var refusal = engine.Fire(state, trigger, arguments, out result);
        if (blueprint.Declares(lens.Get(state)) && blueprint.Declares(lens.Get(result.Item1)))
        {
            idle.Enqueue(engine);
        }

        return refusal;
    }

    private sealed record Firing(Machine<TState, TPhase, TTrigger> Machine, TTrigger Trigger, object?[] Arguments) : IFunctionWrapper
    {
        public string Name => Machine.triggerNames.GetValueOrDefault(Trigger) ?? $"{Trigger}";

        public object Origin => (Machine, Trigger);

        IReadOnlyList<KeyValuePair<string, object?>> IFunctionWrapper.Arguments =>
            [.. Arguments.Select((argument, index) => KeyValuePair.Create($"arg{index}", argument))];

        public (TState, Eff) Apply(TState state) =>
            Machine.Run(state, Trigger, Arguments, out var result) is not { } refusal ? result
            : Machine.OnRefused is { } handler ? handler(refusal, state)
            : (state, new RefusedEffect(Machine.Name, refusal) { GivenName = Name });

        public bool Equals(Firing? other) => other is not null && Origin.Equals(other.Origin) && Arguments.SequenceEqual(other.Arguments);

        public override int GetHashCode() => Origin.GetHashCode();
    }
}
