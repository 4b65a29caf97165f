using System.Collections.Immutable;
using LanguageExt;

namespace Ferp.Functional;

/// <summary>Says where a child app's state lives in its parent's. Keep the result in a static field: it is the child's identity.</summary>
public static class Child
{
    /// <summary>A child that is always there.</summary>
    public static Child<TParent, TChild> Of<TParent, TChild>(Lens<TParent, TChild> lens) =>
        new(new(Identity(lens), (parent, _) => (true, lens.Get(parent)), (parent, _, child) => lens.Set(child, parent)));

    /// <summary>A child that comes and goes. Its effects are cancelled when it goes.</summary>
    public static Child<TParent, TChild> Optional<TParent, TChild>(Lens<TParent, Option<TChild>> lens) =>
        new(new(Identity(lens), (parent, _) => Found(lens.Get(parent)), (parent, _, child) => lens.Set(child, parent)));

    /// <summary>A child for each key of a map. A child's effects are cancelled when its key is removed.</summary>
    public static Children<TParent, TKey, TChild> Keyed<TParent, TKey, TChild>(Lens<TParent, Map<TKey, TChild>> lens)
        where TKey : notnull =>
        Children<TParent, TKey, TChild>.In(
            Identity(lens),
            lens,
            static (map, key) => Found(map.Find(key)),
            static (map, key, child) => map.AddOrUpdate(key, child),
            static map => map);

    /// <inheritdoc cref="Keyed{TParent, TKey, TChild}(Lens{TParent, Map{TKey, TChild}})"/>
    public static Children<TParent, TKey, TChild> Keyed<TParent, TKey, TChild>(Lens<TParent, HashMap<TKey, TChild>> lens)
        where TKey : notnull =>
        Children<TParent, TKey, TChild>.In(
            Identity(lens),
            lens,
            static (map, key) => Found(map.Find(key)),
            static (map, key, child) => map.AddOrUpdate(key, child),
            static map => map);

    /// <summary>A child for each key of a dictionary, whose comparer says which keys are one. A child's effects are cancelled when its key is removed.</summary>
    public static Children<TParent, TKey, TChild> Keyed<TParent, TKey, TChild>(Lens<TParent, ImmutableDictionary<TKey, TChild>> lens)
        where TKey : notnull =>
        Children<TParent, TKey, TChild>.In(
            Identity(lens),
            lens,
            static (map, key) => (map.TryGetValue(key, out var child), child!),
            Put,
            static map => map.Select(static entry => (entry.Key, entry.Value)))
        .Comparing(new(
            (parent, key) => lens.Get(parent) is var map && !UsesEquals(map) ? AsHeld(map, (TKey)key) : key,
            static map => UsesEquals((ImmutableDictionary<TKey, TChild>)map)));

    private static ImmutableDictionary<TKey, TChild> Put<TKey, TChild>(ImmutableDictionary<TKey, TChild> map, TKey key, TChild child)
        where TKey : notnull
    {
        // SetItem would respell the key, and keeps the old value if that equals the new, as an entity with the same id may.
        key = UsesEquals(map) ? key : AsHeld(map, key);
        var next = map.SetItem(key, child);
        return ReferenceEquals(next, map) && !Sameness.Identical(map[key], child) ? map.Remove(key).Add(key, child) : next;
    }

    private static TKey AsHeld<TKey, TChild>(ImmutableDictionary<TKey, TChild> map, TKey key)
        where TKey : notnull => map.TryGetKey(key, out var held) ? held : key;

    private static bool UsesEquals<TKey, TChild>(ImmutableDictionary<TKey, TChild> map)
        where TKey : notnull => ReferenceEquals(map.KeyComparer, EqualityComparer<TKey>.Default) || ReferenceEquals(map.KeyComparer, StringComparer.Ordinal);

    private static (bool, T) Found<T>(Option<T> child) => child.IsSome ? (true, (T)child) : default;

    private static Func<TParent, TPart> Identity<TParent, TPart>(Lens<TParent, TPart> lens) =>
        lens.Get ?? throw new ArgumentException("The lens is empty. If it is a static field, declare it before the child.", nameof(lens));
}

/// <summary>Lifts a child app's actions, effects and subscriptions into its parent. The child knows nothing of the parent.</summary>
public sealed class Child<TParent, TChild>
{
    private readonly ChildSlot<TParent, TChild> slot;

    internal Child(ChildAccess<TParent, TChild> access, object? key = null) => slot = new(access, key);

    /// <summary>The child's action as the parent's, under the same name. It does nothing if the child is not there.</summary>
    public Func<TParent, (TParent, Eff)> Lift(Func<TChild, (TChild, Eff)> action) =>
        new LiftedAction(this, action ?? throw new ArgumentNullException(nameof(action))).Apply;

    /// <summary>The child's effect as the parent's. It runs only while the child is there.</summary>
    public Eff Lift(Eff effect) => slot.Lift(Effects.Required(effect));

    /// <summary>
    /// Puts a new child in this place and runs its first effect. Any child that was here is gone: its effects are
    /// cancelled and its subscriptions stopped.
    /// </summary>
    public (TParent, Eff) Start(TParent parent, TChild initial, Eff initialEffect)
    {
        var held = slot.AsHeldBy(parent);
        return (held.Put(parent, initial), Effects.Batch(new ReplaceEffect(held), held.Lift(Effects.Required(initialEffect))));
    }

    /// <summary>The child's subscriptions as one of the parent's. They are listed again only when the child's state changes.</summary>
    public Sub? Subscribe(TParent parent, Func<TChild, IEnumerable<Sub?>> subscribe)
    {
        ArgumentNullException.ThrowIfNull(subscribe);
        return slot.Find(parent) is (true, var child) ? new SliceSub<TChild>(child, subscribe, slot.AsHeldBy(parent)) : null;
    }

    /// <summary>This child, with an effect of the parent's for each event of one type that it raises.</summary>
    public Child<TParent, TChild> On<TEvent>(Func<TEvent, Eff> handler)
    {
        ArgumentNullException.ThrowIfNull(handler);
        return new(slot.Access.On<TEvent>((_, raised) => handler(raised)), slot.Key);
    }

    /// <summary>This child, with an action of the parent's for each event of one type that it raises.</summary>
    public Child<TParent, TChild> On<TEvent>(Func<TEvent, Func<TParent, (TParent, Eff)>> handler)
    {
        ArgumentNullException.ThrowIfNull(handler);
        return On<TEvent>(raised => Effects.Act(handler(raised)));
    }

    /// <summary>This child, with the update function for the messages that it is sent.</summary>
    public Child<TParent, TChild> WithUpdate<TMessage>(Func<TMessage, TChild, (TChild, Eff)> update) =>
        new(slot.Access with { Messages = Update<TChild>.Of(update) }, slot.Key);

    private sealed record LiftedAction(Child<TParent, TChild> Child, Func<TChild, (TChild, Eff)> Action) : IFunctionWrapper
    {
        public string Name => Names.Of(Action);

        public object Origin => Functions.Origin(Action);

        public object Inner => Action;

        public ChildSlot Slot => Child.slot;

        public (TParent, Eff) Apply(TParent parent)
        {
            if (Child.slot.Find(parent) is not (true, var child))
            {
                return (parent, Effects.None);
            }

            var (next, effect) = Action(child);
            return (Child.slot.Put(parent, next), Child.slot.AsHeldBy(parent).Lift(effect ?? throw Effects.NullFrom("action", Action)));
        }
    }
}
