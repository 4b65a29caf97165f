using System.Text.RegularExpressions;
using Ferp.Tests.StateMachines.Docs;
using FsCheck;
using FsCheck.Xunit;
using Stateless.Reflection;

namespace Ferp.Tests.StateMachines;

public class GraphTests
{
    private static readonly MachineGraph EveryKind = Model.Machine((machine, _) => machine.Configure(P.A)
        .PermitDynamic(T.Go, () => P.B, "choose", new DynamicStateInfos { { P.B, "b" }, { P.C, "c" } })
        .PermitDynamic(T.Next, () => P.D)
        .InternalTransition(T.Stay, () => { })
        .IgnoreIf(T.Back, () => true, "always")).Graph;

    [Fact]
    public void Phases_have_their_superstates_and_initial_transitions()
    {
        Assert.Contains(new PhaseNode("Checkout", null, "Paying"), Order.Flow.Graph.Phases.AsEnumerable());
        Assert.Contains(new PhaseNode("Packing", "Checkout", null), Order.Flow.Graph.Phases.AsEnumerable());
    }

    [Fact]
    public void Every_kind_of_edge_is_described()
    {
        Assert.Equal(["A", "B", "C"], EveryKind.Phases.Map(phase => phase.Name).ToArray());
        Assert.Equal(
            [
                new TriggerEdge("A", "Stay", "A", EdgeKind.Internal, Empty),
                new TriggerEdge("A", "Go", "B", EdgeKind.Dynamic, Empty),
                new TriggerEdge("A", "Go", "C", EdgeKind.Dynamic, Empty),
                new TriggerEdge("A", "Next", null, EdgeKind.Dynamic, Empty),
                new TriggerEdge("A", "Back", "A", EdgeKind.Ignored, Seq1("always")),
            ],
            EveryKind.Edges.ToArray());
    }

    [Fact]
    public void An_unknown_destination_is_drawn_as_a_choice()
    {
        Assert.EndsWith("    state c3 <<choice>>\n    s0 --> c3 : Next\n", EveryKind.ToMermaid());
        Assert.EndsWith("    c3 [shape=diamond, label=\"\"];\n    s0 -> c3 [label=\"Next\"];\n}\n", EveryKind.ToDot());
    }

    [Fact]
    public void Mermaid_nests_substates() => Assert.Equal(
        """
        stateDiagram-v2
            state "Cart" as s0
            state "Checkout" as s1 {
                state "Paying" as s2
                state "Packing" as s3
                [*] --> s2
            }
            state "Shipped" as s4
            state "Cancelled" as s5
            s0 --> s1 : Pay [has items]
            s1 --> s5 : Cancel
            s2 --> s3 : Paid
            s3 --> s4 : Ship

        """,
        Order.Flow.Graph.ToMermaid());

    [Fact]
    public void Dot_makes_a_superstate_a_cluster() => Assert.Equal(
        """
        digraph {
            label="Order"; compound=true; node [shape=box, style=rounded];
            s0 [label="Cart"];
            subgraph cluster_s1 {
                label="Checkout"; style=rounded;
                s1 [shape=point];
                s2 [label="Paying"];
                s3 [label="Packing"];
                s1 -> s2;
            }
            s4 [label="Shipped"];
            s5 [label="Cancelled"];
            s0 -> s1 [label="Pay [has items]", lhead=cluster_s1];
            s1 -> s5 [label="Cancel", ltail=cluster_s1];
            s2 -> s3 [label="Paid"];
            s3 -> s4 [label="Ship"];
        }

        """,
        Order.Flow.Graph.ToDot());

    [Theory]
    [InlineData("<b>\"x\"</b>", "#60;b#62;#34;x#34;#60;#47;b#62;", "<b>\\\"x\\\"</b>")]
    [InlineData("a\r\ns9 --> s0", "a  s9 #45;#45;#62; s0", "a  s9 --> s0")]
    [InlineData("%%{\\N &lt;", "#37;#37;#123;#92;N #38;lt#59;", "%%{\\\\N &amp;lt;")]
    [InlineData("direction LR", "directio#110; LR", "direction LR")]
    [InlineData("été 🙂", "été #128578;", "été 🙂")]
    [InlineData("", "#160;", "")]
    public void Names_stay_text(string name, string mermaid, string dot)
    {
        var graph = Named(name);

        Assert.EndsWith($"state \"{mermaid}\" as s0\n    s0 --> s0 : {mermaid} [{mermaid}]\n", graph.ToMermaid());
        Assert.EndsWith($"s0 [label=\"{dot}\"];\n    s0 -> s0 [label=\"{dot} [{dot}]\"];\n}}\n", graph.ToDot());
    }

    [Property(MaxTest = 300, Replay = "(20261220,7)")]
    public void No_name_changes_the_structure_of_an_export(NonNull<string> name)
    {
        const string Text = @"([\p{L}\p{Nd} ]|#\d+;)+";
        var graph = Named(name.Get);
        static string Unquoted(string dot) => Regex.Replace(dot, @"""([^""\\\n]|\\[""\\])*""", "text");

        Assert.Matches($"^stateDiagram-v2\n    state \"{Text}\" as s0\n    s0 --> s0 : {Text} \\[{Text}]\n$", graph.ToMermaid());
        Assert.Equal(Unquoted(Named("plain").ToDot()), Unquoted(graph.ToDot()));
    }

    private static MachineGraph Named(string name) =>
        new Machine<string, string, string>($"m{name}", Lens.identity<string>(), (machine, _) => machine.Configure(name).PermitReentryIf(name, () => true, name)).Graph;
}
