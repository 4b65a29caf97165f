namespace Ferp.Functional;

/// <summary>What a step ended and began again, which its new state cannot show: children that it replaced, and machines' moves.</summary>
internal sealed class Restarts
{
    public List<ChildPath> Children { get; } = [];

    public List<Transition> Moves { get; } = [];

    /// <summary>What is noted in the effect of a step that was taken in a place, or null if nothing is.</summary>
    public static Restarts? In(Eff effect, ChildPath? place) =>
        !ReferenceEquals(effect, Effects.None) && Transitions.NotedParts(effect, place) is { } parts ? Of(parts) : null;

    private static Restarts Of(List<(Eff, ChildPath?)> parts)
    {
        var found = new Restarts();
        foreach (var (part, within) in parts)
        {
            if (part is ReplaceEffect replace)
            {
                replace.MarkSeen();
                found.Children.Add(new(within, replace.Slot));
            }

            found.Moves.AddRange(Transitions.NotedOn(part, within));
        }

        return found;
    }
}
