namespace Ferp.Functional;

/// <summary>The entries of the store's own list, or of a group in it. It matches what is listed with what was, and starts and stops nothing.</summary>
internal abstract class SubscriptionGroup(ChildPath? place, Subscription? owner)
{
    /// <summary>The child that its entries belong to.</summary>
    public ChildPath? Place => place;

    protected abstract IEnumerable<Subscription> Entries { get; }

    /// <summary>Takes on a group's new members. If listing or comparing throws, they stay as they were.</summary>
    public abstract void Follow(GroupSub group, LiveSubscriptions changes);

    /// <summary>Adds every source in it to a list.</summary>
    public void Collect(List<Subscription> sources)
    {
        foreach (var entry in Entries)
        {
            entry.Collect(sources);
        }
    }

    /// <summary>Adds the sources that a step has ended and begun again to a list.</summary>
    /// <param name="replaced">The children that it replaced.</param>
    /// <param name="moves">The machines' moves, by their place.</param>
    /// <param name="ways">For each place, the children to go through to reach those.</param>
    /// <param name="sources">The list.</param>
    public void CollectRestarted(HashSet<ChildPath> replaced, ILookup<ChildPath?, Transition> moves, ILookup<ChildPath?, ChildPath> ways, List<Subscription> sources)
    {
        foreach (var entry in EntriesToward(ways[place]))
        {
            if (entry is { Members: { } members, Sub: GroupSub group })
            {
                if ((members.Place is { } child && replaced.Contains(child)) || moves[place].Any(group.IsRestartedBy))
                {
                    members.Collect(sources);
                }
                else if (group.Slot is null || moves.Contains(members.Place) || ways.Contains(members.Place))
                {
                    members.CollectRestarted(replaced, moves, ways, sources);
                }
            }
        }
    }

    protected virtual IEnumerable<Subscription> EntriesToward(IEnumerable<ChildPath> children) => Entries;

    protected Subscription NewEntry(Sub sub) => new(sub, place, owner);

    protected void FollowGroup(Subscription entry, GroupSub group, LiveSubscriptions changes)
    {
        try
        {
            if (entry.Members is not null && group.ListsTheSameAs((GroupSub)entry.Sub))
            {
                return;
            }

            var isAnotherItem = entry.Members is not null && group.IsForItem && entry.Holds(changes.Raiser) && !group.HasSameInput((GroupSub)entry.Sub);
            (entry.Sub, entry.Step) = (group, entry.Members is null ? changes.Step : entry.Step);
            entry.Members ??= group is EachChildSub
                ? new ChildSubscriptions(place, entry)
                : new SubscriptionList(group.Slot is { } slot ? ChildPath.Under(changes.Loop, place, slot) : place, entry);
            entry.Members.Follow(group, changes);
            if (isAnotherItem)
            {
                changes.Warnings.NoticeSpentTimer(changes.Raiser!, group, changes.Stopping);
            }
        }
        catch (Exception exception)
        {
            changes.Report(group, exception, place);
        }
    }
}

/// <summary>An entry for each of a map's children. Only those whose keys have changed are visited, so idle siblings cost nothing.</summary>
internal sealed class ChildSubscriptions(ChildPath? place, Subscription owner) : SubscriptionGroup(place, owner)
{
    private const int FewEnoughToList = 32;

    private readonly Dictionary<object, Subscription> entries = [];
    private EachChildSub? followed;

    protected override IEnumerable<Subscription> Entries => entries.Values;

    public override void Follow(GroupSub group, LiveSubscriptions changes)
    {
        var each = (EachChildSub)group;
        foreach (var (key, child) in (entries.Count > FewEnoughToList && followed is not null ? each.Changes(followed, changes.Loop) : null) ?? All(each, changes.Loop))
        {
            if (child is not null)
            {
                FollowGroup(entries.GetValueOrDefault(key) ?? (entries[key] = NewEntry(child)), child, changes);
            }
            else if (entries.Remove(key, out var gone))
            {
                gone.Collect(changes.Stopping);
            }
        }

        followed = each;
    }

    protected override IEnumerable<Subscription> EntriesToward(IEnumerable<ChildPath> children) =>
        children.Select(child => child.Slot.Key is { } key ? entries.GetValueOrDefault(key) : null).OfType<Subscription>().Distinct();

    private List<(object Key, GroupSub? Child)> All(EachChildSub each, TurnLoop loop)
    {
        List<(object Key, GroupSub? Child)> all = [.. each.Members(loop)!.Cast<GroupSub>().Select(child => (child.Slot!.Key!, child))];
        if (all.Count(child => entries.ContainsKey(child.Key)) < entries.Count)
        {
            all.InsertRange(0, [.. entries.Keys.Except(all.Select(child => child.Key)).Select(key => (key, (GroupSub?)null))]);
        }

        return all;
    }
}
