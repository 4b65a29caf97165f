namespace Ferp.DevTools;

/// <summary>A machine, laid out in pixels from the top left. A box is its left, top, width and height.</summary>
/// <param name="Name">The machine's name.</param>
/// <param name="Size">The width and the height.</param>
/// <param name="Phases">Its phases, each superstate ahead of its substates.</param>
/// <param name="Edges">Its edges.</param>
/// <param name="Problem">Why it is not drawn, if it is not.</param>
internal sealed record Chart(string Name, double[] Size, ChartPhase[] Phases, ChartEdge[] Edges, string? Problem = null);

internal sealed record ChartPhase(string Name, string? Parent, bool IsInitial, double[] Box);

/// <summary>An arrow.</summary>
/// <param name="Index">Which of the machine's permitted transitions it is, or -1 for an internal one.</param>
/// <param name="Label">Its trigger and guards.</param>
/// <param name="Points">The x and y of each point on its way, ending at the arrow's tip.</param>
/// <param name="Box">Where its label goes.</param>
internal sealed record ChartEdge(int Index, string Label, double[] Points, double[] Box);
