namespace Ferp.Functional;

/// <summary>A state machine, with its types hidden. It is its own identity.</summary>
internal interface IMachine
{
    string Name { get; }

    /// <summary>Every transition that its configuration permits, such as <c>Open --Pay--> Paying</c>.</summary>
    IReadOnlyList<string> Permitted { get; }

    /// <summary>The machine's phase in a state of the app, or the child, that it belongs to.</summary>
    object PhaseOf(object? state);

    /// <summary>Which of <see cref="Permitted"/> a transition took, or -1. It may have been declared on a superstate.</summary>
    int IndexOf(Transition transition);
}

/// <summary>One move of a machine. Internal transitions and ignored triggers are not moves.</summary>
/// <param name="Machine">The machine that moved.</param>
/// <param name="From">The phase that it was in.</param>
/// <param name="Trigger">What moved it.</param>
/// <param name="Target">The phase that the configuration names.</param>
/// <param name="To">Where it came to rest, which is below the target if that has an initial transition.</param>
internal sealed record Transition(IMachine Machine, object From, object Trigger, object Target, object To)
{
    /// <summary>Whether it left its target and entered it again.</summary>
    public bool IsReentry { get; init; }

    /// <summary>The child that the machine moved in, or null for the store's own state.</summary>
    public ChildPath? Place { get; init; }

    /// <summary>The machine's phase in any state of the whole store, or null if its child is not there.</summary>
    public object? PhaseIn(object? root) =>
        Place is null ? Machine.PhaseOf(root) : Place.TryFind(root, out var child) ? Machine.PhaseOf(child) : null;

    public override string ToString() => $"{(Place is null ? "" : $"{Place}/")}{Machine.Name}: {From} --{Trigger}--> {To}";
}

/// <summary>
/// Firing is pure, so a machine tells of its moves by a note on the effect that it returns. The note changes neither what
/// the effect does nor what it equals, and it travels with the effect through batches and lifts.
/// </summary>
internal static class Transitions
{
    private const int MaxEffectsExamined = 1_000_000;

    /// <summary>The moves that a step made, in order. Ask once the step has ended, on any thread.</summary>
    public static IReadOnlyList<Transition> Of(Occurrence step) => step.Effect is { } effect ? Of(effect, step.Place) : [];

    /// <summary>The moves noted in the effect of a step that was taken in a place.</summary>
    public static IReadOnlyList<Transition> Of(Eff effect, ChildPath? place = null) =>
        !ReferenceEquals(effect, Effects.None) && NotedParts(effect, place) is { } parts ? [.. parts.SelectMany(part => NotedOn(part.Effect, part.Place))] : [];

    public static IEnumerable<Transition> NotedOn(Eff effect, ChildPath? place) => effect.Transitions?.Select(transition => Under(place, transition)) ?? [];

    /// <summary>
    /// The parts of an effect that tell of a move or replace a child, depth first, each with the child that it is lifted from.
    /// Null if there are none. What is inside a function is not seen.
    /// </summary>
    public static List<(Eff Effect, ChildPath? Place)>? NotedParts(Eff effect, ChildPath? place)
    {
        List<(Eff, ChildPath?)>? noted = null;
        Stack<(Eff, ChildPath?)>? pending = null;
        for (var examined = 0; examined < MaxEffectsExamined; examined++)
        {
            if (effect.Transitions is not null || effect is ReplaceEffect)
            {
                (noted ??= []).Add((effect, place));
            }

            var (parts, inner) = (Parts(effect), effect is LiftedEffect lifted ? new(place, lifted.Slot) : place);
            for (var i = parts.Count - 1; i > 0; i--)
            {
                (pending ??= []).Push((parts[i], inner));
            }

            if (parts.Count == 0 && pending is not { Count: > 0 })
            {
                break;
            }

            (effect, place) = parts.Count > 0 ? (parts[0], inner) : pending!.Pop();
        }

        return noted;
    }

    /// <summary>An equal effect that tells of some moves, ahead of any that it told of already.</summary>
    public static Eff Note(Eff effect, List<Transition> transitions) =>
        transitions.Count == 0 ? effect : effect with { Transitions = [.. transitions, .. effect.Transitions ?? []] };

    /// <summary>A child's <c>None</c> as its parent's: still <c>None</c>, and still telling of the child's moves.</summary>
    public static Eff Lift(NoneEffect none, ChildSlot slot) => none.Transitions is null ? none : Moved(none, new ChildPath(null, slot));

    private static NoneEffect Moved(NoneEffect none, ChildPath place) =>
        none with { Transitions = [.. none.Transitions!.Select(transition => Under(place, transition))] };

    private static Transition Under(ChildPath? outer, Transition transition) =>
        outer is null ? transition : transition with { Place = Join(outer, transition.Place) };

    private static ChildPath Join(ChildPath outer, ChildPath? inner) => inner is null ? outer : new(Join(outer, inner.Parent), inner.Slot);

    // The move has been made even if the effect that tells of it is put off, or never starts.
    private static IReadOnlyList<Eff> Parts(Eff effect) => effect switch
    {
        SequenceEffect sequence => sequence.Members.Items,
        RequeueEffect tick => [tick.Ready],
        IDelay { Value: Eff then } => [then],
        _ => effect.StartsWith,
    };
}
