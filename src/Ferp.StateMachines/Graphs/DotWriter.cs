namespace Ferp.StateMachines;

/// <summary>Writes a Graphviz graph. A superstate is a cluster, and its edges meet a point inside it.</summary>
internal static class DotWriter
{
    public static string Write(MachineGraph graph)
    {
        var diagram = new DiagramBuilder(graph);
        diagram.Line(0, "digraph {");
        diagram.Line(1, $"label=\"{Escape(graph.Name)}\"; compound=true; node [shape=box, style=rounded];");
        WritePhases(diagram, null, 1);
        var superstates = graph.Phases.ToDictionary(phase => phase.Name, phase => phase.Superstate);
        bool Holds(string outer, string? phase) => phase is not null && (phase == outer || Holds(outer, superstates[phase]));

        foreach (var (edge, to) in diagram.Arrows)
        {
            if (edge.To is null)
            {
                diagram.Line(1, $"{to} [shape=diamond, label=\"\"];");
            }

            var from = diagram.Id(edge.From);
            var tail = diagram.HasSubstates(edge.From) && !Holds(edge.From, edge.To) ? $", ltail=cluster_{from}" : "";
            var head = diagram.HasSubstates(edge.To) && !Holds(edge.To!, edge.From) ? $", lhead=cluster_{to}" : "";
            diagram.Line(1, $"{from} -> {to} [label=\"{DiagramBuilder.Label(edge, Escape)}\"{tail}{head}];");
        }

        diagram.Line(0, "}");
        return diagram.ToString();
    }

    private static void WritePhases(DiagramBuilder diagram, string? superstate, int depth)
    {
        foreach (var phase in diagram.Inside(superstate))
        {
            var (id, label) = (diagram.Id(phase.Name), $"label=\"{Escape(phase.Name)}\"");
            if (!diagram.HasSubstates(phase.Name))
            {
                diagram.Line(depth, $"{id} [{label}];");
                continue;
            }

            diagram.Line(depth, $"subgraph cluster_{id} {{");
            diagram.Line(depth + 1, $"{label}; style=rounded;");
            diagram.Line(depth + 1, $"{id} [shape=point];");
            WritePhases(diagram, phase.Name, depth + 1);
            if (phase.Initial is { } initial)
            {
                diagram.Line(depth + 1, $"{id} -> {diagram.Id(initial)};");
            }

            diagram.Line(depth, "}");
        }
    }

    /// <summary>Graphviz expands both backslash escapes and HTML entities in a quoted label.</summary>
    private static string Escape(string text) => string.Concat(text.Select(character => character switch
    {
        '\\' or '"' => $"\\{character}",
        '&' => "&amp;",
        _ => char.IsControl(character) ? " " : $"{character}",
    }));
}
