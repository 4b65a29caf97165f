using System.Text;
using System.Text.RegularExpressions;

namespace Ferp.StateMachines;

/// <summary>Writes a Mermaid state diagram.</summary>
internal static partial class Mermaid
{
    public static string Write(MachineGraph graph)
    {
        var drawing = new Drawing(graph);
        drawing.Line(0, "stateDiagram-v2");
        WritePhases(drawing, null, 1);
        foreach (var (edge, to) in drawing.Arrows)
        {
            if (edge.To is null)
            {
                drawing.Line(1, $"state {to} <<choice>>");
            }

            drawing.Line(1, $"{drawing.Id(edge.From)} --> {to} : {Drawing.Label(edge, Escape)}");
        }

        return drawing.ToString();
    }

    private static void WritePhases(Drawing drawing, string? superstate, int depth)
    {
        foreach (var phase in drawing.Inside(superstate))
        {
            var declaration = $"state \"{Escape(phase.Name)}\" as {drawing.Id(phase.Name)}";
            if (!drawing.HasSubstates(phase.Name))
            {
                drawing.Line(depth, declaration);
                continue;
            }

            drawing.Line(depth, $"{declaration} {{");
            WritePhases(drawing, phase.Name, depth + 1);
            if (phase.Initial is { } initial)
            {
                drawing.Line(depth + 1, $"[*] --> {drawing.Id(initial)}");
            }

            drawing.Line(depth, "}");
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
