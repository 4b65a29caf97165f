using LanguageExt;

namespace Ferp.Functional;

/// <summary>A keyed collection of child apps. To remove a child, remove its key from the state.</summary>
public sealed class Children<TParent, TKey, TChild>
    where TKey : notnull
{
    private readonly ChildAccess<TParent, TChild> access;
    private readonly Func<TParent, ChildAccess<TParent, TChild>, Func<TChild, IEnumerable<Sub?>>, Sub> subscribeAll;

    private Children(
        ChildAccess<TParent, TChild> access,
        Func<TParent, ChildAccess<TParent, TChild>, Func<TChild, IEnumerable<Sub?>>, Sub> subscribeAll) =>
        (this.access, this.subscribeAll) = (access, subscribeAll);

    /// <summary>The place for one key, whether or not a child is there.</summary>
    public Child<TParent, TChild> this[TKey key] => new(access, key ?? throw new ArgumentNullException(nameof(key)));

    /// <summary>Every child's subscriptions as one of the parent's. A child's are listed again only when its state changes.</summary>
    public Sub Subscribe(TParent parent, Func<TChild, IEnumerable<Sub?>> subscribe) =>
        subscribeAll(parent, access, subscribe ?? throw new ArgumentNullException(nameof(subscribe)));

    /// <summary>These children, with an effect of the parent's for each event of one type that any of them raises.</summary>
    public Children<TParent, TKey, TChild> On<TEvent>(Func<TKey, TEvent, Eff> handler)
    {
        ArgumentNullException.ThrowIfNull(handler);
        return new(access.On<TEvent>((key, raised) => handler((TKey)key!, raised)), subscribeAll);
    }

    /// <summary>These children, with an action of the parent's for each event of one type that any of them raises.</summary>
    public Children<TParent, TKey, TChild> On<TEvent>(Func<TKey, TEvent, Func<TParent, (TParent, Eff)>> handler)
    {
        ArgumentNullException.ThrowIfNull(handler);
        return On<TEvent>((key, raised) => Effects.Act(handler(key, raised)));
    }

    /// <summary>These children, with the update function for the messages that they are sent.</summary>
    public Children<TParent, TKey, TChild> WithUpdate<TMessage>(Func<TMessage, TChild, (TChild, Eff)> update) =>
        new(access with { Messages = Update<TChild>.Of(update) }, subscribeAll);

    /// <summary>Children in any type of map.</summary>
    internal static Children<TParent, TKey, TChild> In<TMap>(
        object identity,
        Lens<TParent, TMap> lens,
        Func<TMap, TKey, (bool, TChild)> find,
        Func<TMap, TKey, TChild, TMap> put,
        Func<TMap, IEnumerable<(TKey Key, TChild Child)>> list) =>
        new(
            new(
                identity,
                (parent, key) => find(lens.Get(parent), (TKey)key!),
                (parent, key, child) => lens.Set(put(lens.Get(parent), (TKey)key!, child), parent))
            {
                Map = parent => lens.Get(parent),
            },
            (parent, access, subscribe) => new EachChildSub<TMap>(lens.Get(parent), access, subscribe, list));

    /// <summary>These children, in a map that has a comparer of its own.</summary>
    internal Children<TParent, TKey, TChild> Comparing(KeyComparison<TParent> keys) => new(access with { Keys = keys }, subscribeAll);

    private sealed class EachChildSub<TMap>(
        TMap map,
        ChildAccess<TParent, TChild> access,
        Func<TChild, IEnumerable<Sub?>> subscribe,
        Func<TMap, IEnumerable<(TKey Key, TChild Child)>> list) : EachChildSub(subscribe)
    {
        private readonly TMap map = map;
        private readonly ChildAccess<TParent, TChild> access = access;

        internal override object Argument => access.Identity;

        internal override IEnumerable<Sub?> List() => list(map).Select(entry => Of(entry.Key, entry.Child));

        internal override List<(object Key, GroupSub? Child)>? ChangesSince(EachChildSub earlier) =>
            earlier is EachChildSub<TMap> each && ReferenceEquals(access, each.access) && Functions.Same(Function, each.Function)
                ? MapDifference.Between(each.map!, map!)?.ConvertAll(change => (change.Key, change.IsRemoval ? null : (GroupSub?)Of((TKey)change.Key, (TChild)change.New!)))
                : null;

        // Comparing two maps by value would cost as much as visiting their children.
        public override bool HasSameInput(GroupSub other) =>
            other is EachChildSub<TMap> each && ReferenceEquals(access, each.access) && Sameness.Identical(map, each.map);

        private SliceSub<TChild> Of(TKey key, TChild child) => new SliceSub<TChild>(child, subscribe, new ChildSlot<TParent, TChild>(access, key));
    }
}
