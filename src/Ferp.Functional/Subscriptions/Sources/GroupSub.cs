namespace Ferp.Functional;

/// <summary>A list of subscriptions that is worked out from an input, and skipped while that stays the same.</summary>
internal abstract class GroupSub(Delegate subscribe) : Sub
{
    private Sub?[]? listed;

    /// <summary>The child that the members belong to, if the group is a child's.</summary>
    public virtual ChildSlot? Slot => null;

    /// <summary>Whether it may be one of several look-alikes that only their slices tell apart.</summary>
    public virtual bool IsForItem => false;

    internal sealed override string DefaultName => Names.Of(subscribe);

    internal sealed override Delegate Function => subscribe;

    private protected sealed override bool IgnoresCaptures => true;

    public bool ListsTheSameAs(GroupSub other) => Functions.Same(subscribe, other.Function) && HasSameInput(other);

    /// <summary>Whether a machine's move ends its members and begins them again.</summary>
    public virtual bool IsRestartedBy(Transition move) => false;

    /// <summary>Its members. A durable store reads them before its commit and after, and lists them only once.</summary>
    public IEnumerable<Sub?>? Members(TurnLoop loop) => loop.Commits is null ? List() : listed ??= SubscriptionList.Copy(List());

    internal abstract IEnumerable<Sub?> List();

    internal sealed override object? Start(SourceRun run) => throw new InvalidOperationException("A group has no source of its own.");

    public abstract bool HasSameInput(GroupSub other);
}

/// <summary>A group of groups, one for each child in a map.</summary>
internal abstract class EachChildSub(Delegate subscribe) : GroupSub(subscribe)
{
    private (EachChildSub? Earlier, List<(object Key, GroupSub? Child)>? Changes) planned;

    /// <summary>As <see cref="ChangesSince"/>. In a durable store, the groups that were listed for the commit are given once more.</summary>
    public List<(object Key, GroupSub? Child)>? Changes(EachChildSub earlier, TurnLoop loop)
    {
        var (isPlanned, changes) = (ReferenceEquals(planned.Earlier, earlier), planned.Changes);
        changes = isPlanned ? changes : ChangesSince(earlier);

        // Kept any longer, it would hold every earlier map.
        planned = loop.Commits is null || loop.Script is not null ? default : (earlier, changes);
        return changes;
    }

    /// <summary>The keys that have changed, each with its child's group unless it has gone. Null if that cannot be told without visiting them all.</summary>
    internal abstract List<(object Key, GroupSub? Child)>? ChangesSince(EachChildSub earlier);
}

internal sealed class SliceSub<TSlice>(TSlice slice, Func<TSlice, IEnumerable<Sub?>> subscribe, ChildSlot? slot) : GroupSub(subscribe)
{
    private readonly TSlice slice = slice;

    public override ChildSlot? Slot => slot;

    public override bool IsForItem => slot is null && Key is null;

    internal override object? Argument => slot;

    internal override object? Item => IsForItem ? ValueTuple.Create(slice) : null;

    internal override IEnumerable<Sub?> List() => ((Func<TSlice, IEnumerable<Sub?>>)Function)(slice);

    public override bool HasSameInput(GroupSub other) => Sameness.Unchanged(slice, ((SliceSub<TSlice>)other).slice);
}
