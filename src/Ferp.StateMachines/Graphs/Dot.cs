namespace Ferp.StateMachines;

/// <summary>Writes a Graphviz graph. A superstate is a cluster, and its edges meet a point inside it.</summary>
internal static class Dot
{
    public static string Write(MachineGraph graph)
    {
        var drawing = new Drawing(graph);
        drawing.Line(0, "digraph {");
        drawing.Line(1, $"label=\"{Escape(graph.Name)}\"; compound=true; node [shape=box, style=rounded];");
        WritePhases(drawing, null, 1);
        var superstates = graph.Phases.ToDictionary(phase => phase.Name, phase => phase.Superstate);
        bool Holds(string outer, string? phase) => phase is not null && (phase == outer || Holds(outer, superstates[phase]));

        foreach (var (edge, to) in drawing.Arrows)
        {
            if (edge.To is null)
            {
                drawing.Line(1, $"{to} [shape=diamond, label=\"\"];");
            }

            var from = drawing.Id(edge.From);
            var tail = drawing.HasSubstates(edge.From) && !Holds(edge.From, edge.To) ? $", ltail=cluster_{from}" : "";
            var head = drawing.HasSubstates(edge.To) && !Holds(edge.To!, edge.From) ? $", lhead=cluster_{to}" : "";
            drawing.Line(1, $"{from} -> {to} [label=\"{Drawing.Label(edge, Escape)}\"{tail}{head}];");
        }

        drawing.Line(0, "}");
        return drawing.ToString();
    }

    private static void WritePhases(Drawing drawing, string? superstate, int depth)
    {
        foreach (var phase in drawing.Inside(superstate))
        {
            var (id, label) = (drawing.Id(phase.Name), $"label=\"{Escape(phase.Name)}\"");
            if (!drawing.HasSubstates(phase.Name))
            {
                drawing.Line(depth, $"{id} [{label}];");
                continue;
            }

            drawing.Line(depth, $"subgraph cluster_{id} {{");
            drawing.Line(depth + 1, $"{label}; style=rounded;");
            drawing.Line(depth + 1, $"{id} [shape=point];");
            WritePhases(drawing, phase.Name, depth + 1);
            if (phase.Initial is { } initial)
            {
                drawing.Line(depth + 1, $"{id} -> {drawing.Id(initial)};");
            }

            drawing.Line(depth, "}");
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
