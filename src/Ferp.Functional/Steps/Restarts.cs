namespace Ferp.Functional;

/// <summary>What a step ended and began again, which its new state cannot show: children that it replaced, and machines' moves.</summary>
internal sealed class Restarts
{
    public List<ChildPath> Children { get; } = [];

    public List<Transition> Moves { get; } = [];

    /// <summary>What is noted in the effect of a step that was taken in a place, or null if nothing is.</summary>
    public static Restarts? In(Eff effect, ChildPath? place) => ReferenceEquals(effect, Effects.None) ? null : Search(effect, place);

    private static Restarts? Search(Eff effect, ChildPath? place)
    {
        Restarts? found = null;
        foreach (var (part, within) in Transitions.PartsOf(effect, place))
        {
            if (part is ReplaceEffect replace)
            {
                replace.MarkSeen();
                (found ??= new()).Children.Add(new(within, replace.Slot));
            }

            if (part.Transitions is not null)
            {
                (found ??= new()).Moves.AddRange(Transitions.NotedOn(part, within));
            }
        }

        return found;
    }
}
