namespace Ferp.StateMachines;

/// <summary>What the exports share. A phase is known by a generated id, so a user's text appears only in labels.</summary>
internal sealed class DiagramBuilder(MachineGraph graph)
{
    private readonly Dictionary<string, string> ids = graph.Phases.Index().ToDictionary(phase => phase.Item.Name, phase => $"s{phase.Index}");
    private readonly ILookup<string?, PhaseNode> substates = graph.Phases.ToLookup(phase => phase.Superstate);
    private readonly List<string> lines = [];

    /// <summary>The edges to draw, each with the id of the node that it leads to. An unknown destination is a node of its own.</summary>
    public IEnumerable<(TriggerEdge Edge, string To)> Arrows =>
        graph.Edges.Index()
            .Where(edge => edge.Item.Kind != EdgeKind.Ignored)
            .Select(edge => (edge.Item, edge.Item.To is { } to ? Id(to) : $"c{edge.Index}"));

    public static string Label(TriggerEdge edge, Func<string, string> escape) =>
        escape(edge.Trigger)
        + (edge.Guards.IsEmpty ? "" : $" [{string.Join(", ", edge.Guards.Map(escape))}]")
        + (edge.Kind == EdgeKind.Internal ? " (internal)" : "");

    public string Id(string phase) => ids[phase];

    public IEnumerable<PhaseNode> Inside(string? phase) => substates[phase];

    public bool HasSubstates(string? phase) => phase is not null && substates.Contains(phase);

    public void Line(int depth, string text) => lines.Add($"{new string(' ', depth * 4)}{text}\n");

    public override string ToString() => string.Concat(lines);
}
