using Ferp.Functional;

namespace Ferp.StateMachines;

/// <summary>What a machine's guards, selectors and entry and exit actions see of the app while a trigger is being fired.</summary>
public sealed class MachineContext<TState, TPhase>
    where TPhase : notnull
{
    private readonly string machine;
    private readonly List<Eff> effects = [];
    private TState state = default!;
    private int firingThread;

    internal MachineContext(string machine) => this.machine = machine;

    /// <summary>The app's state, with the changes that this firing has made so far.</summary>
    /// <exception cref="InvalidOperationException">No trigger is being fired.</exception>
    public TState State
    {
        get
        {
            RequireFiring();
            return state;
        }

        internal set => state = value;
    }

    internal List<(TPhase Phase, Func<TState, IEnumerable<Sub?>> Subscribe, bool RestartsOnReentry)> Subscriptions { get; } = [];

    internal bool IsConfigured { get; set; }

    /// <summary>Adds an effect to those that the firing returns. Nothing runs until the store has taken the step.</summary>
    /// <exception cref="InvalidOperationException">No trigger is being fired.</exception>
    public void Run(Eff effect)
    {
        RequireFiring();
        if (!ReferenceEquals(Effects.Required(effect), Effects.None))
        {
            effects.Add(effect);
        }
    }

    /// <summary>Changes the state as a part of the firing's own step.</summary>
    /// <exception cref="InvalidOperationException">No trigger is being fired.</exception>
    public void Update(Func<TState, TState> change)
    {
        ArgumentNullException.ThrowIfNull(change);
        state = change(State);
    }

    /// <summary>
    /// Gives a phase subscriptions, which run while the machine is in it or in one of its substates. Call it as you
    /// configure, and list the machine's <c>Subscribe</c> in the app's.
    /// </summary>
    /// <exception cref="InvalidOperationException">The machine has already been configured.</exception>
    public void While(TPhase phase, Func<TState, IEnumerable<Sub?>> subscribe) => While(phase, subscribe, restartOnReentry: false);

    /// <summary>Gives a phase subscriptions, and says whether a <c>PermitReentry</c> trigger restarts them, as it should an idle timeout.</summary>
    /// <exception cref="InvalidOperationException">The machine has already been configured.</exception>
    public void While(TPhase phase, Func<TState, IEnumerable<Sub?>> subscribe, bool restartOnReentry)
    {
        ArgumentNullException.ThrowIfNull(phase);
        ArgumentNullException.ThrowIfNull(subscribe);
        if (IsConfigured)
        {
            throw new InvalidOperationException(
                $"While was called after the machine '{machine}' had been configured. Call it beside Configure, not in an entry or exit action.");
        }

        Subscriptions.Add((phase, subscribe, restartOnReentry));
    }

    internal void Begin(TState initial) => (state, firingThread) = (initial, Environment.CurrentManagedThreadId);

    /// <summary>What the firing came to. Nothing of it is kept.</summary>
    internal (TState State, Eff Effect) End()
    {
        var result = (state, effects switch { [] => Effects.None, [var only] => only, _ => Effects.Batch(effects) });
        (state, firingThread) = (default!, 0);
        effects.Clear();
        return result;
    }

    private void RequireFiring()
    {
        if (firingThread != Environment.CurrentManagedThreadId)
        {
            throw new InvalidOperationException(
                $"The context of the machine '{machine}' was used while no trigger was being fired. Use it only inside a guard or " +
                "an entry or exit action. For an effect or a subscription that runs later, copy what it needs into a variable first.");
        }
    }
}
