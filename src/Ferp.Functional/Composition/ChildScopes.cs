namespace Ferp.Functional;

/// <summary>Ties a child's effects to its presence in the state.</summary>
internal static class ChildScopes
{
    /// <summary>Moves a strand into a child, if the child is there.</summary>
    public static bool TryEnter(TurnLoop loop, ChildPath place, ref EffectCursor at)
    {
        if (!TryFind(loop, place, out _))
        {
            return false;
        }

        at.Owner = at.Owner with { Place = place };
        Tie(loop, place, CancelScope.Open(loop, ref at));
        return true;
    }

    /// <summary>Makes what a strand runs next belong to the store, or to a child, and not to the effect that led here.</summary>
    public static bool TryHandOver(TurnLoop loop, ChildPath? owner, ref EffectCursor at)
    {
        if (!ReferenceEquals(at.Owner.Scope, loop.Root))
        {
            at.Owner = at.Owner with { Scope = loop.Root, Place = null };
        }

        return owner is null || TryEnter(loop, owner, ref at);
    }

    /// <summary>An empty scope that is cancelled when a child goes.</summary>
    public static CancelScope Lifetime(TurnLoop loop, ChildPath place) => Tie(loop, place, CancelScope.Lasting(loop));

    /// <summary>Cancels the effects of every child that the latest step removed.</summary>
    public static void CancelRemoved(TurnLoop loop)
    {
        if (loop.Children is { } children)
        {
            CancelRemoved(loop, children);
        }
    }

    /// <summary>Leaves nothing of the child that was in a place for the one that is there now.</summary>
    public static void Replace(TurnLoop loop, ChildPath place)
    {
        loop.Children?.CancelFrom(place);
        loop.Subscriptions?.Renew(place);
    }

    /// <summary>The current state at a place. A child whose lens throws is reported, and counts as gone.</summary>
    public static bool TryFind(TurnLoop loop, ChildPath? place, out object? state)
    {
        try
        {
            state = loop.Steps.BoxedState;
            return place is null || place.TryFind(state, out state);
        }
        catch (Exception exception)
        {
            loop.Report(FaultKind.Effect, place!.Slot.ChildType, exception);
            state = null;
            return false;
        }
    }

    // Apart from its caller, so that a store with no children allocates no closure.
    private static void CancelRemoved(TurnLoop loop, ScopeTable<ChildPath> children) => children.Cancel(place => !TryFind(loop, place, out _));

    private static CancelScope Tie(TurnLoop loop, ChildPath place, CancelScope scope)
    {
        (loop.Children ??= new(loop)).Tie(place, scope);
        return scope;
    }
}
