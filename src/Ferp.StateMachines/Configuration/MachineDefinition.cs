using Ferp.Functional;
using Stateless;
using Stateless.Reflection;

namespace Ferp.StateMachines;

/// <summary>What a configuration declares, read and checked once.</summary>
internal sealed class MachineDefinition<TPhase, TTrigger>
    where TPhase : notnull
    where TTrigger : notnull
{
    private readonly string name;
    private readonly Dictionary<TPhase, TPhase[]> lineage;
    private readonly Dictionary<TTrigger, Type[]> parameters;

    public MachineDefinition(string name, StateMachine<TPhase, TTrigger> machine)
    {
        this.name = name;
        if (StatelessReflection.FindAsynchronous(machine) is { } where)
        {
            throw ConfigurationError.Because(name,
                $"has an asynchronous function in {where}. Firing is a pure action and cannot wait. Use the synchronous form, " +
                "give the work to the context's Run as an effect, and fire another trigger with its result.");
        }

        var phases = machine.GetInfo().States.ToList();
        var initials = StatelessReflection.InitialTransitions(machine);
        lineage = phases.ToDictionary(Value, phase => Lineage(phase).ToArray());
        parameters = StatelessReflection.Parameters(machine);
        Triggers = [.. phases.SelectMany(phase => phase.Transitions.Concat(phase.IgnoredTriggers))
            .Select(transition => (TTrigger)transition.Trigger.UnderlyingTrigger).Distinct()];
        Check(phases, initials);
        Graph = GraphReader.Read(name, phases, initials);
        TransitionIndex = new(Graph);
    }

    public IReadOnlyList<TTrigger> Triggers { get; }

    public MachineGraph Graph { get; }

    public TransitionIndex TransitionIndex { get; }

    public bool Declares(TPhase phase) => lineage.ContainsKey(phase);

    public bool Includes(TPhase outer, TPhase phase) =>
        phase is not null && (lineage.TryGetValue(phase, out var line) ? line.Contains(outer) : phase.Equals(outer));

    /// <summary>A private copy of a trigger's arguments. Stateless itself would fill in missing ones with nulls and zeros.</summary>
    public object?[] Checked(TTrigger trigger, object?[]? arguments)
    {
        if (trigger is null)
        {
            throw new ArgumentNullException(nameof(trigger));
        }

        // C# passes a lone null, or a lone array of strings, as the whole of a params array.
        object?[] values = arguments?.GetType() == typeof(object[]) ? [.. arguments] : [arguments];
        var types = parameters.GetValueOrDefault(trigger, []);
        return values.Length == types.Length && (values.Length == 0 || types.Zip(values, Fits).All(fits => fits))
            ? values
            : throw new ArgumentException(
                $"The trigger {trigger} of the machine '{name}' takes ({string.Join(", ", types.Select(Names.Of))}), but was given " +
                $"({string.Join(", ", values.Select(value => value is null ? "null" : Names.Of(value.GetType())))}). " +
                "Give it the arguments that SetTriggerParameters declares.",
                nameof(arguments));
    }

    private static bool Fits(Type type, object? value) =>
        value is null ? !type.IsValueType || Nullable.GetUnderlyingType(type) is not null : type.IsInstanceOfType(value);

    private static TPhase Value(StateInfo phase) => (TPhase)phase.UnderlyingState;

    private static IEnumerable<TPhase> Lineage(StateInfo phase)
    {
        for (var next = phase; next is not null; next = next.Superstate)
        {
            yield return Value(next);
        }
    }

    private void Check(List<StateInfo> phases, Dictionary<TPhase, TPhase> initials)
    {
        if (phases.Find(phase => phase.ActivateActions.Any() || phase.DeactivateActions.Any()) is { } activated)
        {
            throw ConfigurationError.Because(name,
                $"has OnActivate or OnDeactivate in the phase {activated}, and nothing activates it. " +
                "Give the phase a subscription with the context's While: that also starts when a stored state is restored.");
        }

        foreach (var (phase, initial) in initials)
        {
            if (lineage.GetValueOrDefault(initial) is not [_, var parent, ..] || !parent.Equals(phase))
            {
                throw ConfigurationError.Because(name, $"has an initial transition from {phase} to {initial}, which is not its substate. Add SubstateOf({phase}) to {initial}.");
            }
        }

        RequireDistinctNames("phases", lineage.Keys);
        RequireDistinctNames("triggers", Triggers);
    }

    private void RequireDistinctNames<T>(string what, IEnumerable<T> values)
    {
        if (values.CountBy(value => $"{value}").FirstOrDefault(group => group.Value > 1).Key is { } shared)
        {
            throw ConfigurationError.Because(name, $"has two {what} that are both called '{shared}'. Steps and graphs go by that name, so give each its own ToString.");
        }
    }
}
