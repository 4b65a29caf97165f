using System.Text;
using System.Text.RegularExpressions;

namespace Ferp.StateMachines;

/// <summary>Writes a Mermaid state diagram.</summary>
internal static partial class MermaidWriter
{
    public static string Write(MachineGraph graph)
    {
        var diagram = new DiagramBuilder(graph);
        diagram.Line(0, "stateDiagram-v2");
        WritePhases(diagram, null, 1);
        foreach (var (edge, to) in diagram.Arrows)
        {
            if (edge.To is null)
            {
                diagram.Line(1, $"state {to} <<choice>>");
            }

            diagram.Line(1, $"{diagram.Id(edge.From)} --> {to} : {DiagramBuilder.Label(edge, Escape)}");
        }

        return diagram.ToString();
    }

    private static void WritePhases(DiagramBuilder diagram, string? superstate, int depth)
    {
        foreach (var phase in diagram.Inside(superstate))
        {
            var declaration = $"state \"{Escape(phase.Name)}\" as {diagram.Id(phase.Name)}";
            if (!diagram.HasSubstates(phase.Name))
            {
                diagram.Line(depth, declaration);
                continue;
            }

            diagram.Line(depth, $"{declaration} {{");
            WritePhases(diagram, phase.Name, depth + 1);
            if (phase.Initial is { } initial)
            {
                diagram.Line(depth + 1, $"[*] --> {diagram.Id(initial)}");
            }

            diagram.Line(depth, "}");
        }
    }

    /// <summary>Labels are read as Markdown and as HTML, so all but letters, digits and plain spaces become entity codes.</summary>
    private static string Escape(string text)
    {
        var escaped = string.Concat(text.EnumerateRunes().Select(rune =>
            Rune.IsLetterOrDigit(rune) ? rune.ToString() : Rune.IsControl(rune) || Rune.IsWhiteSpace(rune) ? " " : $"#{rune.Value};")).Trim();
        return escaped.Length == 0 ? "#160;" : EndOfDirection.Replace(escaped, letter => $"#{(int)letter.Value[0]};");
    }

    // Mermaid takes any line that holds "direction LR" for a command, even inside quotes.
    [GeneratedRegex("(?<=directio)n", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex EndOfDirection { get; }
}
