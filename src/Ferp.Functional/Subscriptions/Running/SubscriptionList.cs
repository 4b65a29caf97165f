using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>Matches a newly listed set of subscriptions against the last one, in linear time. It starts and stops nothing.</summary>
internal sealed class SubscriptionList(ChildPath? place, Subscription? owner)
{
    private const int MaxLength = 1_000_000;

    private readonly List<Sub> wanted = [];
    private List<Subscription> entries = [];

    /// <summary>Takes on a new list. If listing or comparing throws, this list stays as it was.</summary>
    public void Follow(IEnumerable<Sub?>? listed, LiveSubscriptions changes)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        Read(listed ?? throw new InvalidOperationException("The list of subscriptions is null. Return an empty list, [], for none."));

        // Most steps change nothing, which one pass by position shows without hashing.
        var kept = 0;
        while (kept < wanted.Count && kept < entries.Count && wanted[kept].Equals(entries[kept].Sub))
        {
            kept++;
        }

        if (kept < wanted.Count || kept < entries.Count)
        {
            Rearrange(kept, changes);
        }

        for (var i = 0; i < wanted.Count; i++)
        {
            if (wanted[i] is GroupSub group)
            {
                FollowGroup(entries[i], group, changes);
            }
            else
            {
                entries[i].Sub = wanted[i];
                if (entries[i].Run is null)
                {
                    changes.Starting.Add(entries[i]);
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

    public void Collect(List<Subscription> sources) => entries.ForEach(entry => entry.Collect(sources));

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
                wanted.Add(sub);
            }
        }
    }

    private void Rearrange(int kept, LiveSubscriptions changes)
    {
        Dictionary<Sub, Queue<Subscription>> unmatched = [];
        foreach (var entry in entries.Skip(kept))
        {
            (unmatched.GetValueOrDefault(entry.Sub) ?? (unmatched[entry.Sub] = new(1))).Enqueue(entry);
        }

        var next = entries[..kept];
        foreach (var sub in wanted.Skip(kept))
        {
            next.Add(unmatched.TryGetValue(sub, out var equals) && equals.TryDequeue(out var entry) ? entry : new(sub, place, owner));
        }

        foreach (var entry in unmatched.Values.SelectMany(left => left))
        {
            entry.Collect(changes.Stopping);
        }

        entries = next;
    }

    private void FollowGroup(Subscription entry, GroupSub group, LiveSubscriptions changes)
    {
        try
        {
            if (entry.Members is not null && group.ListsTheSameAs((GroupSub)entry.Sub))
            {
                return;
            }

            entry.Sub = group;
            entry.Members ??= new(group.Slot is { } slot ? ChildPath.Under(changes.Loop, place, slot) : place, entry);
            entry.Members.Follow(group.List(), changes);
        }
        catch (Exception exception)
        {
            changes.Report(group, exception);
        }
    }
}
