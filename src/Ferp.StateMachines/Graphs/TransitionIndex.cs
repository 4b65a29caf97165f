namespace Ferp.StateMachines;

/// <summary>The edges that move a machine, for reports of which were taken. Those that differ only in their guards count as one.</summary>
internal sealed class TransitionIndex
{
    private readonly Dictionary<(string From, string Trigger, string? To), int> indices;
    private readonly Dictionary<string, string?> superstates;

    public TransitionIndex(MachineGraph graph)
    {
        var moves = graph.Edges.AsEnumerable()
            .Where(edge => edge.Kind is EdgeKind.Fixed or EdgeKind.Dynamic)
            .Select(edge => (edge.From, edge.Trigger, edge.To))
            .Distinct()
            .ToList();
        Labels = [.. moves.Select(move => $"{move.From} --{move.Trigger}--> {move.To ?? "?"}")];
        indices = moves.Index().ToDictionary(move => move.Item, move => move.Index);
        superstates = graph.Phases.ToDictionary(phase => phase.Name, phase => phase.Superstate);
    }

    public IReadOnlyList<string> Labels { get; }

    public int IndexOf(string from, string trigger, string target)
    {
        for (var phase = from; phase is not null; phase = superstates.GetValueOrDefault(phase))
        {
            if (indices.TryGetValue((phase, trigger, target), out var index) || indices.TryGetValue((phase, trigger, null), out index))
            {
                return index;
            }
        }

        return -1;
    }
}
