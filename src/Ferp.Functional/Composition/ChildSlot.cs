namespace Ferp.Functional;

/// <summary>How to reach one kind of child in a parent, and what the parent does about its events and messages.</summary>
/// <param name="Identity">Equal for two definitions of the same child.</param>
/// <param name="Find">Gets the child under a key, if it is there.</param>
/// <param name="Put">Sets the child under a key.</param>
internal sealed record ChildAccess<TParent, TChild>(
    object Identity,
    Func<TParent, object?, (bool, TChild)> Find,
    Func<TParent, object?, TChild, TParent> Put)
{
    public Update<TChild>? Messages { get; init; }

    /// <summary>Gets the map that keyed children live in.</summary>
    public Func<TParent, object?>? Map { get; init; }

    /// <summary>How that map compares keys, if it has a comparer of its own.</summary>
    public KeyComparison<TParent>? Keys { get; init; }

    /// <summary>The parent's effect for a key and an event, or null if it has no handler for that event.</summary>
    public Func<object?, object, Eff?> Handle { get; private init; } = static (_, _) => null;

    public ChildAccess<TParent, TChild> On<TEvent>(Func<object?, TEvent, Eff> handler) => this with
    {
        Handle = (key, raised) => Handle(key, raised)
            ?? (raised is TEvent typed ? handler(key, typed) ?? throw Effects.NullFrom("handler of", typeof(TEvent)) : null),
    };
}

/// <summary>A map's comparer may take keys for one that are not equal, such as "a" and "A". The store knows a child by the one that the map holds.</summary>
/// <param name="AsHeld">The key that a parent's map holds for a given one, or the given one if it holds none.</param>
/// <param name="UsesEquals">Whether a map's comparer is just the keys' own equality.</param>
internal sealed record KeyComparison<TParent>(Func<TParent, object, object> AsHeld, Func<object, bool> UsesEquals);

/// <summary>One child's position in its parent, with the types hidden.</summary>
internal abstract class ChildSlot(object identity, object? key)
{
    public object Identity => identity;

    public object? Key { get; } = key;

    public abstract Type ParentType { get; }

    public abstract Type ChildType { get; }

    public abstract bool TryFind(object? parent, out object? child);

    public abstract object? MapIn(object? parent);

    /// <summary>Whether a map compares keys by their own equality, or null if it has no comparer to ask.</summary>
    public abstract bool? UsesEquals(object map);

    /// <summary>This slot, under the key that its map holds, in the store's current state.</summary>
    public abstract ChildSlot AsHeldAt(TurnLoop loop, ChildPath? parent);

    public abstract object? PutInto(object? parent, object? child);

    public abstract (object? Child, Eff Effect) Apply(ActionEffect action, object? child);

    public abstract Eff? Handle(object raised);

    public Eff Lift(Eff effect) => effect is NoneEffect { GivenName: null } none ? Transitions.Lift(none, this) : new LiftedEffect(this, effect);

    public override bool Equals(object? obj) => obj is ChildSlot other && identity.Equals(other.Identity) && Equals(Key, other.Key);

    public override int GetHashCode() => HashCode.Combine(identity, Key);

    public override string ToString() => Key is null ? Names.Of(ChildType) : $"{Names.Of(ChildType)}[{Names.OfKey(Key)}]";
}

internal sealed class ChildSlot<TParent, TChild>(ChildAccess<TParent, TChild> access, object? key) : ChildSlot(access.Identity, key)
{
    public ChildAccess<TParent, TChild> Access => access;

    public override Type ParentType => typeof(TParent);

    public override Type ChildType => typeof(TChild);

    public (bool, TChild) Find(TParent parent) => access.Find(parent, Key);

    public TParent Put(TParent parent, TChild child) => access.Put(parent, Key, child);

    public ChildSlot<TParent, TChild> AsHeldBy(TParent parent) => access.Keys?.AsHeld(parent, Key!) is { } held && !held.Equals(Key) ? new(access, held) : this;

    public override ChildSlot AsHeldAt(TurnLoop loop, ChildPath? parent) =>
        access.Keys is not null && ChildScopes.TryFind(loop, parent, out var state) && state is TParent own ? AsHeldBy(own) : this;

    public override bool? UsesEquals(object map) => access.Keys?.UsesEquals(map);

    public override bool TryFind(object? parent, out object? child)
    {
        (var found, child) = Find((TParent)parent!);
        return found;
    }

    public override object? MapIn(object? parent) => access.Map?.Invoke((TParent)parent!);

    public override object? PutInto(object? parent, object? child) => Put((TParent)parent!, (TChild)child!);

    public override (object? Child, Eff Effect) Apply(ActionEffect action, object? child) => action.Apply((TChild)child!, access.Messages);

    public override Eff? Handle(object raised) => access.Handle(Key, raised);
}
