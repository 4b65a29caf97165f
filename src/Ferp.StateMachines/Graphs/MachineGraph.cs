using Ferp.Functional;
using LanguageExt;

namespace Ferp.StateMachines;

/// <summary>A machine's configuration as data. Phases and triggers go by what their <c>ToString</c> gives.</summary>
public sealed class MachineGraph
{
    internal MachineGraph(string name, Seq<PhaseNode> phases, Seq<TriggerEdge> edges) => (Name, Phases, Edges) = (name, phases, edges);

    /// <summary>The machine's name.</summary>
    public string Name { get; }

    /// <summary>Every phase that the configuration names.</summary>
    public Seq<PhaseNode> Phases { get; }

    /// <summary>What each trigger does in each phase that declares it. A substate also has its superstates' edges.</summary>
    public Seq<TriggerEdge> Edges { get; }

    /// <summary>The graph as a Mermaid state diagram. Names stay text, whatever is in them.</summary>
    public string ToMermaid() => MermaidWriter.Write(this);

    /// <summary>The graph in Graphviz's DOT language. Names stay text, whatever is in them.</summary>
    public string ToDot() => DotWriter.Write(this);
}

/// <summary>A phase in a <see cref="MachineGraph"/>.</summary>
/// <param name="Name">Its name, which no other phase has.</param>
/// <param name="Superstate">The phase that it is a substate of.</param>
/// <param name="Initial">The substate that entering it leads on to.</param>
public sealed record PhaseNode(string Name, string? Superstate, string? Initial);

/// <summary>What a trigger does in a phase.</summary>
/// <param name="From">The phase that declares it.</param>
/// <param name="Trigger">The trigger.</param>
/// <param name="To">Where it leads, or null for a dynamic transition that lists no destinations.</param>
/// <param name="Kind">What sort of edge it is.</param>
/// <param name="Guards">The descriptions of its guards.</param>
public sealed record TriggerEdge(string From, string Trigger, string? To, EdgeKind Kind, Seq<string> Guards);

/// <summary>The sorts of <see cref="TriggerEdge"/>.</summary>
public enum EdgeKind
{
    /// <summary>Leaves a phase and enters one, which is the same one for a re-entry.</summary>
    Fixed,

    /// <summary>Leads where a function says. There is an edge for each destination that it lists.</summary>
    Dynamic,

    /// <summary>Runs an action, with no exit or entry.</summary>
    Internal,

    /// <summary>Does nothing, and is not refused.</summary>
    Ignored,
}

/// <summary>Every <see cref="IMachine"/> is one of these, so a watcher that sees a transition can draw its machine.</summary>
internal interface IGraphedMachine : IMachine
{
    MachineGraph Graph { get; }
}
