using System.Runtime.CompilerServices;

namespace Ferp.Functional;

public static partial class Effects
{
    /// <summary>
    /// Tells a child's parent of an event, in the same turn. The nearest parent with a handler for it (<c>On</c>) gets
    /// it. As with a .NET event, nothing happens if none has.
    /// </summary>
    public static Eff Raise(object raised) => new RaiseEffect(raised ?? throw new ArgumentNullException(nameof(raised)));
}

internal sealed record LiftedEffect(ChildSlot Slot, Eff Inner) : BuiltInEffect
{
    internal override string DefaultName => "Lift";

    internal override IReadOnlyList<Eff> StartsWith => [Inner];

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at) =>
        ChildScopes.TryEnter(loop, ChildPath.Under(loop, at.Owner.Place, Slot.AsHeldAt(loop, at.Owner.Place)), ref at) ? Inner : null;

    internal override string Print(Printer print) => $"{Slot}.Lift({print.Print(Inner)})";
}

/// <summary>Tells that a child has given way to another in a single step, which the state alone cannot show.</summary>
internal sealed record ReplaceEffect(ChildSlot Slot) : BuiltInEffect
{
    // It is kept apart from the effect, which is a value.
    private static readonly ConditionalWeakTable<ReplaceEffect, object?> Seen = [];

    internal override string DefaultName => "Start";

    public bool IsSeen => Seen.TryGetValue(this, out _);

    /// <summary>Notes that the step which returned it has acted on it. One that was inside a function acts when it is reached.</summary>
    public void MarkSeen() => Seen.TryAdd(this, null);

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        var place = ChildPath.Under(loop, at.Owner.Place, Slot);
        if (!IsSeen)
        {
            var restarts = new Restarts { Children = { place } };
            loop.Children?.Follow(loop.Steps.BoxedState, restarts);
            loop.Subscriptions?.Restart(restarts);
        }

        return null;
    }

    internal override string Print(Printer print) => $"{Slot}.Start";
}

internal sealed record RaiseEffect(object Raised) : BuiltInEffect
{
    internal override string DefaultName => Names.Of(Raised.GetType());

    internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
    {
        at.Owner.Enter();
        using var caller = loop.Culture.Enter();
        for (var place = at.Owner.Place; place is not null; place = place.Parent)
        {
            if (TurnScript.Recall(loop, this, place.Slot, slot => slot.Handle(Raised)) is { } effect)
            {
                // The handler's effect is the parent's own, so it may remove the child and carry on.
                return ChildScopes.TryHandOver(loop, place.Parent, ref at) ? effect : null;
            }
        }

        return null;
    }

    internal override string Print(Printer print) => $"Raise({Raised})";
}
