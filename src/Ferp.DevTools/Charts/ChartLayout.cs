using System.Runtime.CompilerServices;
using Ferp.StateMachines;
using Microsoft.Msagl.Core;
using Microsoft.Msagl.Core.Geometry;
using Microsoft.Msagl.Core.Geometry.Curves;
using Microsoft.Msagl.Core.Layout;
using Microsoft.Msagl.Layout.Layered;
using Microsoft.Msagl.Miscellaneous;
using Box = Microsoft.Msagl.Core.Layout.Node;

namespace Ferp.DevTools;

/// <summary>Lays a machine out with MSAGL. Text is measured as the page draws it, in a monospaced font.</summary>
internal sealed class ChartLayout
{
    private const int MaxPhases = 100;
    private const int MaxEdges = 300;
    private const int MaxLabel = 40;
    private const int Margin = 16;

    private static readonly ConditionalWeakTable<IGraphedMachine, Chart> Known = [];

    private readonly GeometryGraph graph = new();
    private readonly List<(PhaseNode Phase, Box Box)> phases = [];
    private readonly List<(int Index, string Label, Edge Edge)> edges = [];

    public static Chart Of(IGraphedMachine machine) => Known.GetValue(machine, static machine =>
    {
        if (machine.Graph.Phases.Count > MaxPhases || machine.Graph.Edges.Count(edge => edge.Kind is not EdgeKind.Ignored) > MaxEdges)
        {
            return Undrawn($"It has more than {MaxPhases} phases or {MaxEdges} transitions, the most that are drawn.");
        }

        try
        {
            return new ChartLayout().Draw(machine);
        }
        catch (Exception exception)
        {
            return Undrawn($"It could not be laid out ({exception.GetType().Name}).");
        }

        Chart Undrawn(string why) => new(machine.Name, [0, 0], [], [], why);
    });

    private static double Width(string text, double perCharacter) => text.Take(MaxLabel).Sum(character => character < 0x1100 ? 1 : 2) * perCharacter;

    private static IEnumerable<Point> Along(ICurve curve) => curve switch
    {
        Curve parts => parts.Segments.SelectMany(Along),
        Polyline line => line,
        LineSegment line => [line.Start, line.End],
        _ => Enumerable.Range(0, 13).Select(i => curve[curve.ParStart + ((curve.ParEnd - curve.ParStart) * i / 12)]),
    };

    private Chart Draw(IGraphedMachine machine)
    {
        // MSAGL looks each cluster's settings up by its UserData, and throws on null.
        graph.RootCluster.UserData = machine;
        AddPhases(machine.Graph, null, graph.RootCluster);
        foreach (var alike in machine.Graph.Edges.AsEnumerable().Where(edge => edge.Kind is not EdgeKind.Ignored).GroupBy(edge => edge with { Guards = default }))
        {
            AddEdge(machine, alike.Key, string.Join(" | ", alike.Select(edge => string.Join(", ", edge.Guards)).Where(guards => guards != "")));
        }

        var settings = new SugiyamaLayoutSettings { NodeSeparation = 28, LayerSeparation = 28, ClusterMargin = 28, Transformation = PlaneTransformation.Rotation(Math.PI / 2) };
        var cancel = new CancelToken();
        using (new Timer(_ => cancel.Canceled = true, null, TimeSpan.FromSeconds(20), Timeout.InfiniteTimeSpan))
        {
            LayoutHelpers.CalculateLayout(graph, settings, cancel);
        }

        var whole = new Rectangle(phases.Select(each => each.Box.BoundingBox)
            .Concat(edges.SelectMany(each => new[] { each.Edge.Curve.BoundingBox, each.Edge.Label.BoundingBox })));
        double[] At(Point point) => [Math.Round(point.X - whole.Left + Margin, 1), Math.Round(whole.Top - point.Y + Margin, 1)];
        double[] Place(Rectangle box) => [.. At(box.LeftTop), (int)box.Width, (int)box.Height];

        return new(
            machine.Name,
            [(int)whole.Width + (2 * Margin), (int)whole.Height + (2 * Margin)],
            [.. phases.Select(each => new ChartPhase(
                each.Phase.Name, each.Phase.Superstate, phases.Exists(other => other.Phase.Initial == each.Phase.Name), Place(each.Box.BoundingBox)))],
            [.. edges.Select(each => new ChartEdge(
                each.Index,
                each.Label,
                [.. Along(each.Edge.Curve).Append(each.Edge.EdgeGeometry.TargetArrowhead.TipPosition).SelectMany(At)],
                Place(each.Edge.Label.BoundingBox)))]);
    }

    private void AddPhases(MachineGraph machine, string? superstate, Cluster parent)
    {
        foreach (var phase in machine.Phases.Where(phase => phase.Superstate == superstate))
        {
            if (machine.Phases.Exists(other => other.Superstate == phase.Name))
            {
                // The layout is turned a quarter afterwards, so this leaves room for the name along the top.
                var boundary = new RectangularClusterBoundary { RightMargin = 20, MinHeight = Width(phase.Name, 8) + 32 };
                var cluster = new Cluster { UserData = phase, BoundaryCurve = Outline(phase.Name), RectangularBoundary = boundary };
                parent.AddChild(cluster);
                phases.Add((phase, cluster));
                AddPhases(machine, phase.Name, cluster);
            }
            else
            {
                AddLeaf(phase, parent);
            }
        }
    }

    private Box AddLeaf(PhaseNode phase, Cluster parent)
    {
        var box = new Box(Outline(phase.Name));
        graph.Nodes.Add(box);
        parent.AddChild(box);
        phases.Add((phase, box));
        return box;
    }

    private static ICurve Outline(string name) => CurveFactory.CreateRectangleWithRoundedCorners(Math.Max(72, Width(name, 8) + 36), 44, 10, 10, default);

    private void AddEdge(IGraphedMachine machine, TriggerEdge edge, string guards)
    {
        Box Find(string name) => phases.Find(each => each.Phase.Name == name).Box;

        var label = edge.Trigger + (guards == "" ? "" : $" [{guards}]") + (edge.Kind is EdgeKind.Internal ? " (internal)" : "");
        var arrow = new Edge(Find(edge.From), edge.To is { } to ? Find(to) : AddLeaf(new("?", null, null), graph.RootCluster));
        arrow.Label = new(Width(label, 6.8) + 16, 22, arrow);
        arrow.EdgeGeometry.TargetArrowhead = new() { Length = 9 };
        graph.Edges.Add(arrow);
        var index = edge.Kind is EdgeKind.Internal ? -1 : machine.IndexOf(new(machine, edge.From, edge.Trigger, edge.To ?? "?", edge.To ?? "?"));
        edges.Add((index, label, arrow));
    }
}
