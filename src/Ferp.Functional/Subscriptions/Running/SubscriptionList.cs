using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>Matches a newly listed set of subscriptions against the last one, in linear time.</summary>
internal sealed class SubscriptionList(ChildPath? place, Subscription? owner) : SubscriptionGroup(place, owner)
{
    private const int MaxLength = 1_000_000;

    private readonly List<Sub> wanted = [];
    private List<Subscription> entries = [];

    protected override IEnumerable<Subscription> Entries => entries;

    /// <summary>A list that can be read twice. One that is too long is cut just past the limit.</summary>
    public static Sub?[]? Copy(IEnumerable<Sub?>? listed) => listed is ICollection<Sub?> ? [.. listed] : listed?.Take(MaxLength + 1).ToArray();

    public override void Follow(GroupSub group, LiveSubscriptions changes)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        Follow(group.Members(changes.Loop), changes);
    }

    public void Follow(IEnumerable<Sub?>? listed, LiveSubscriptions changes)
    {
        if (listed is not IList<Sub?> list || !KeepsEverySource(list))
        {
            Match(listed, changes);
        }
    }

    private void Match(IEnumerable<Sub?>? listed, LiveSubscriptions changes)
    {
        Read(listed ?? throw new InvalidOperationException("The list of subscriptions is null. Return an empty list, [], for none."));
        if (!IsInPlace())
        {
            Rearrange(changes);
        }

        for (var i = 0; i < wanted.Count; i++)
        {
            var (entry, sub) = (entries[i], wanted[i]);
            if (sub is GroupSub group)
            {
                FollowGroup(entry, group, changes);
            }
            else
            {
                entry.Sub = sub;
                if (entry.Run is null)
                {
                    changes.Starting.Add(entry);
                }
            }
        }
    }

    /// <summary>Empties the list, without running any of the user's code, which might throw.</summary>
    public void Clear(LiveSubscriptions changes)
    {
        Collect(changes.Stopping);
        entries = [];
    }

    /// <summary>The usual case, a list of the same sources as before, which makes no object. Each takes its newest handlers.</summary>
    private bool KeepsEverySource(IList<Sub?> listed)
    {
        var (count, kept) = (listed.Count, 0);
        for (var i = 0; i < count && count <= MaxLength; i++)
        {
            if (listed[i] is { } sub && (kept == entries.Count || entries[kept++] is not { Run: not null } entry || !sub.Equals(entry.Sub)))
            {
                return false;
            }
        }

        if (kept != entries.Count || count > MaxLength)
        {
            return false;
        }

        for (var i = count - 1; i >= 0; i--)
        {
            if (listed[i] is { } sub)
            {
                entries[--kept].Sub = sub;
            }
        }

        return true;
    }

    private void Read(IEnumerable<Sub?> listed)
    {
        wanted.Clear();
        var length = 0;
        foreach (var sub in listed)
        {
            if (++length > MaxLength)
            {
                wanted.Clear();
                throw new LimitException($"A list of subscriptions is longer than {MaxLength}, the limit. Is it endless?");
            }

            if (sub is not null)
            {
                // Keeping the old copy lets the new one die young, where a long list would give the collector much to move.
                wanted.Add(wanted.Count < entries.Count && entries[wanted.Count].Sub is var old && sub.IsCopyOf(old) ? old : sub);
            }
        }
    }

    /// <summary>Most steps move nothing, which one pass shows without hashing. Two groups with new slices may be items that have shifted.</summary>
    private bool IsInPlace()
    {
        if (wanted.Count != entries.Count)
        {
            return false;
        }

        for (var (i, changed) = (0, 0); i < wanted.Count; i++)
        {
            var (sub, old) = (wanted[i], entries[i].Sub);
            if ((sub != old && !sub.Equals(old)) || (wanted.Count > 1 && sub is GroupSub { IsForItem: true } group && !group.HasSameInput((GroupSub)old) && ++changed > 1))
            {
                return false;
            }
        }

        return true;
    }

    private void Rearrange(LiveSubscriptions changes)
    {
        if (entries.Count == 0 || wanted.Count == 0)
        {
            // A key that is loaded for one message does little else.
            Collect(changes.Stopping);
            entries = wanted.ConvertAll(NewEntry);
            return;
        }

        var equals = entries.ToLookup(entry => entry.Sub);
        var next = new Subscription?[wanted.Count];
        foreach (var places in Enumerable.Range(0, wanted.Count).GroupBy(i => wanted[i]))
        {
            LookAlikes.Match([.. equals[places.Key]], [.. places], wanted, next, changes.Raiser);
        }

        foreach (var entry in entries.Except(next))
        {
            entry!.Collect(changes.Stopping);
        }

        entries = [.. next.Select((entry, i) => entry ?? NewEntry(wanted[i]))];
    }
}
