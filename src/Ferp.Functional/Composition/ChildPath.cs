namespace Ferp.Functional;

/// <summary>The path from a store's state down to one child. The store's own state is the null place.</summary>
internal sealed record ChildPath(ChildPath? Parent, ChildSlot Slot)
{
    /// <summary>One level down from a place, or an error if the child belongs to another type of parent.</summary>
    public static ChildPath Under(TurnLoop loop, ChildPath? parent, ChildSlot slot) =>
        loop.Steps.TypeAt(parent) is var actual && actual == slot.ParentType
            ? new(parent, slot)
            : throw new InvalidOperationException(
                $"The child {Names.Of(slot.ChildType)} lives in {Names.Of(slot.ParentType)}, but was used where the state is " +
                $"{Names.Of(actual)}. Lift it through each parent in between.");

    /// <summary>The child that something in a place is about, which for a lifted action or a child's subscriptions is further down.</summary>
    public static ChildPath? Of(object subject, ChildPath? place) => subject switch
    {
        ActionEffect { Function: { } action } => Of(action, place),
        Delegate { Target: IFunctionWrapper { Inner: { } inner, Slot: var slot } } => Of(inner, slot is null ? place : new(place, slot)),
        GroupSub { Slot: { } slot } => new(place, slot),
        _ => place,
    };

    public bool TryFind(object? root, out object? child)
    {
        child = root;
        return (Parent is null || Parent.TryFind(root, out child)) && Slot.TryFind(child, out child);
    }

    /// <summary>The root state with this child replaced. Every parent on the way must be there.</summary>
    public object? PutInto(object? root, object? child)
    {
        if (Parent is null)
        {
            return Slot.PutInto(root, child);
        }

        Parent.TryFind(root, out var parent);
        return Parent.PutInto(root, Slot.PutInto(parent, child));
    }

    /// <summary>This place and each one above it.</summary>
    public IEnumerable<ChildPath> Path() => Parent is null ? [this] : Parent.Path().Prepend(this);

    public override string ToString() => Parent is null ? Slot.ToString() : $"{Parent}/{Slot}";
}
