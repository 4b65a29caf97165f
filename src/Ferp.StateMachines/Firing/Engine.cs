using System.Runtime.CompilerServices;
using Ferp.Functional;
using LanguageExt;
using Stateless;

namespace Ferp.StateMachines;

/// <summary>A configured Stateless machine that holds no state between firings. It serves one firing at a time.</summary>
internal sealed class Engine<TState, TPhase, TTrigger>
    where TPhase : notnull
    where TTrigger : notnull
{
    // Stateless shows no count of the triggers that it has queued, but reads the phase one to three times for each.
    private const int MaxReads = 100_000;

    private readonly IMachine owner;
    private readonly Lens<TState, TPhase> lens;
    private readonly List<Transition> transitions = [];
    private Refusal<TPhase, TTrigger>? refusal;
    private TPhase restingIn = default!;
    private bool moving;
    private int reads;

    public Engine(IMachine owner, Lens<TState, TPhase> lens, Action<StateMachine<TPhase, TTrigger>, MachineContext<TState, TPhase>> configure)
    {
        (this.owner, this.lens) = (owner, lens);
        Context = new(owner.Name);
        Stateless = new(Read, phase => Context.State = lens.Set(phase, Context.State), FiringMode.Queued);
        Stateless.OnTransitioned(Moved);
        Stateless.OnTransitionCompleted(_ => moving = false);
        Stateless.OnUnhandledTrigger((phase, trigger, unmet) => refusal ??= new(phase, trigger, (unmet ?? []).ToSeq().Strict()));

        var ours = StatelessReflection.UnhandledTriggerAction(Stateless);
        configure(Stateless, Context);
        Context.IsConfigured = true;
        if (refusal is not null)
        {
            throw ConfigurationError.Because(owner.Name, $"fires {refusal.Trigger} while it is being configured. Fire it from an action.");
        }

        if (StatelessReflection.UnhandledTriggerAction(Stateless) != ours)
        {
            throw ConfigurationError.Because(owner.Name, "sets OnUnhandledTrigger, which would hide refusals from the app. Set the machine's OnRefused in its place.");
        }
    }

    public StateMachine<TPhase, TTrigger> Stateless { get; }

    public MachineContext<TState, TPhase> Context { get; }

    /// <summary>Fires a trigger and any that its actions queue. If one is refused, none of them has happened.</summary>
    public Refusal<TPhase, TTrigger>? Fire(TState state, TTrigger trigger, object?[] arguments, out (TState State, Eff Effect) result)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        restingIn = lens.Get(state) ?? throw new InvalidOperationException($"The phase of the machine '{owner.Name}' is null. Give the initial state a phase.");
        (refusal, reads) = (null, 0);
        Context.Begin(state);
        try
        {
            Stateless.Fire(new StateMachine<TPhase, TTrigger>.TriggerWithParameters(trigger), arguments);
        }
        finally
        {
            result = Context.End();
        }

        result = refusal is null ? (result.State, Transitions.Note(result.Effect, transitions)) : (state, Effects.None);
        transitions.Clear();
        return refusal;
    }

    private TPhase Read() =>
        !Context.IsConfigured ? default!
        : ++reads <= MaxReads ? lens.Get(Context.State)
        : throw new LimitException(
            $"The actions of the machine '{owner.Name}' fired tens of thousands of triggers in one step, and were stopped. " +
            "To go round a loop, run Effects.Defer or Effects.Delay of the next Fire.");

    /// <summary>Stateless calls this for a transition, then again for each initial transition that follows from it.</summary>
    private void Moved(StateMachine<TPhase, TTrigger>.Transition move)
    {
        if (moving)
        {
            transitions[^1] = transitions[^1] with { To = move.Destination };
        }
        else
        {
            transitions.Add(new(owner, restingIn, move.Trigger, move.Destination, move.Destination) { IsReentry = move.IsReentry });
        }

        (moving, restingIn) = (true, move.Destination);
    }
}
