namespace Ferp.Functional;

/// <summary>A list of subscriptions that is worked out from an input, and skipped while that stays the same.</summary>
internal abstract class GroupSub(Delegate subscribe) : Sub
{
    /// <summary>The child that the members belong to, if the group is a child's.</summary>
    public virtual ChildSlot? Slot => null;

    internal sealed override string DefaultName => Names.Of(subscribe);

    internal sealed override Delegate Function => subscribe;

    private protected sealed override bool IgnoresCaptures => true;

    public bool ListsTheSameAs(GroupSub other) => Functions.Same(subscribe, other.Function) && HasSameInput(other);

    internal abstract IEnumerable<Sub?> List();

    internal sealed override object? Start(SourceRun run) => throw new InvalidOperationException("A group has no source of its own.");

    protected abstract bool HasSameInput(GroupSub other);
}

internal sealed class SliceSub<TSlice>(TSlice slice, Func<TSlice, IEnumerable<Sub?>> subscribe, ChildSlot? slot) : GroupSub(subscribe)
{
    private readonly TSlice slice = slice;

    public override ChildSlot? Slot => slot;

    internal override object? Argument => slot;

    internal override IEnumerable<Sub?> List() => ((Func<TSlice, IEnumerable<Sub?>>)Function)(slice);

    protected override bool HasSameInput(GroupSub other) => Sameness.Unchanged(slice, ((SliceSub<TSlice>)other).slice);
}
