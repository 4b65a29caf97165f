namespace Ferp.Functional;

/// <summary>Ties a child's effects to its presence in the state.</summary>
internal static class ChildScopes
{
    /// <summary>Moves a cursor into a child, if the child is there.</summary>
    public static bool TryEnter(TurnLoop loop, ChildPath place, ref EffectCursor at)
    {
        if (!TryFind(loop, place, out _))
        {
            return false;
        }

        at.Owner = at.Owner with { Place = place };
        ChildTable.Tie(loop, place, CancelScope.Open(loop, ref at));
        return true;
    }

    /// <summary>Makes what a cursor runs next belong to the store, or to a child, and not to the effect that led here.</summary>
    public static bool TryHandOver(TurnLoop loop, ChildPath? owner, ref EffectCursor at)
    {
        if (!ReferenceEquals(at.Owner.Scope, loop.Root))
        {
            at.Owner = at.Owner with { Scope = loop.Root, Place = null, Retry = null };
        }

        return owner is null || TryEnter(loop, owner, ref at);
    }

    /// <summary>The current state at a place. A child whose lens throws is reported, and counts as gone.</summary>
    public static bool TryFind(TurnLoop loop, ChildPath? place, out object? state)
    {
        state = loop.Steps.BoxedState;
        return place is null || (TryFind(loop, place.Parent, out state) && TryFind(loop, place, state, out state));
    }

    /// <summary>A child, in its own parent's state.</summary>
    public static bool TryFind(TurnLoop loop, ChildPath place, object? parent, out object? child)
    {
        try
        {
            using var caller = loop.Culture.Enter();
            return place.Slot.TryFind(parent, out child);
        }
        catch (Exception exception)
        {
            loop.Report(FaultKind.Effect, place.Slot.ChildType, exception, place: place);
            child = null;
            return false;
        }
    }
}
