using LanguageExt;
using Stateless.Reflection;

namespace Ferp.StateMachines;

/// <summary>Turns Stateless's description of a machine into a <see cref="MachineGraph"/>.</summary>
internal static class GraphReader
{
    public static MachineGraph Read<TPhase>(string name, List<StateInfo> phases, Dictionary<TPhase, TPhase> initials)
        where TPhase : notnull
    {
        var edges = phases.SelectMany(Edges).ToSeq().Strict();
        var declared = phases.Select(phase => new PhaseNode(
            $"{phase}",
            phase.Superstate?.ToString(),
            initials.TryGetValue((TPhase)phase.UnderlyingState, out var initial) ? $"{initial}" : null));
        var reached = edges.Select(edge => edge.To).OfType<string>().Select(phase => new PhaseNode(phase, null, null));
        return new(name, declared.Concat(reached).DistinctBy(phase => phase.Name).ToSeq().Strict(), edges);
    }

    private static IEnumerable<TriggerEdge> Edges(StateInfo phase)
    {
        TriggerEdge Edge(TransitionInfo transition, string? to, EdgeKind kind) => new(
            $"{phase}", $"{transition.Trigger}", to, kind, transition.GuardConditionsMethodDescriptions.Select(guard => guard.Description).ToSeq().Strict());

        foreach (var transition in phase.FixedTransitions)
        {
            var edge = Edge(transition, $"{transition.DestinationState}", transition.IsInternalTransition ? EdgeKind.Internal : EdgeKind.Fixed);

            // Stateless gives even an unguarded internal transition a guard, which has no name.
            yield return edge.Kind == EdgeKind.Internal
                ? edge with { Guards = edge.Guards.Filter(guard => guard != InvocationInfo.DefaultFunctionDescription).Strict() }
                : edge;
        }

        foreach (var transition in phase.DynamicTransitions)
        {
            foreach (var destination in (transition.PossibleDestinationStates ?? []).DefaultIfEmpty())
            {
                yield return Edge(transition, destination?.DestinationState, EdgeKind.Dynamic);
            }
        }

        foreach (var transition in phase.IgnoredTriggers)
        {
            yield return Edge(transition, $"{phase}", EdgeKind.Ignored);
        }
    }
}
