namespace Ferp.Functional;

/// <summary>Tells apart subscriptions that are equal, such as a timer or a group for each item of a list, when some of them come or go.</summary>
internal sealed class LookAlikes : IEqualityComparer<Subscription>
{
    public static readonly LookAlikes Comparer = new();

    /// <summary>Gives each of some equal subscriptions the old entry that it carries on, if there is one.</summary>
    /// <param name="olds">The old entries, in order.</param>
    /// <param name="places">Where the new ones stand in <paramref name="wanted"/>.</param>
    /// <param name="wanted">The new list.</param>
    /// <param name="matches">The entry for each place in the new list.</param>
    /// <param name="raiser">The source whose event the step comes of. An item that its own event has removed is the likeliest to have gone.</param>
    public static void Match(Subscription[] olds, int[] places, List<Sub> wanted, Subscription?[] matches, Subscription? raiser)
    {
        if (olds.Length + places.Length > 2 && wanted[places[0]].Item is not null)
        {
            var byItem = olds.GroupBy(old => old.Sub.Item).ToDictionary(same => same.Key!, same => new Queue<Subscription>(same));
            foreach (var i in places)
            {
                matches[i] = byItem.TryGetValue(wanted[i].Item!, out var same) && same.TryDequeue(out var old) ? old : null;
            }
        }

        // The rest go by order. A group's slice has changed only if it stands behind the same item as before: otherwise it is another item.
        var taken = places.Select(i => matches[i]).OfType<Subscription>().ToHashSet();
        var isGroup = wanted[places[0]] is GroupSub;
        var left = Gaps(olds, old => taken.Contains(old) ? old : null, isGroup);
        foreach (var gap in Gaps(places, i => matches[i], isGroup))
        {
            var candidates = left[gap.Key];
            foreach (var (i, old) in gap.Zip(candidates.Count() > gap.Count() ? candidates.Where(old => !old.Holds(raiser)) : candidates))
            {
                matches[i] = old;
            }
        }
    }

    /// <summary>A group that has both moved and changed may be matched with the wrong entry, or with none. This lets its members keep running.</summary>
    public static void KeepMembers(List<Subscription> stopping, List<Subscription> starting, long step)
    {
        var leaving = stopping.Where(old => old.Group is not null).GroupBy(old => old, Comparer)
            .ToDictionary(equals => equals.Key, equals => new Queue<Subscription>(equals), Comparer);
        List<(Subscription Fresh, Subscription Old)> moves = [];
        foreach (var fresh in leaving.Count > 0 ? starting : [])
        {
            var isNewItemsTimer = fresh.Sub is TimerSub { Key: null } && fresh.Group?.Step == step;
            if (!isNewItemsTimer && leaving.TryGetValue(fresh, out var equals) && equals.TryDequeue(out var old))
            {
                moves.Add((fresh, old));
            }
        }

        // Nothing changes until the user's equality, which may throw, has had its say.
        moves.ForEach(move => move.Fresh.TakeOver(move.Old));
        stopping.RemoveAll(old => old.Run is null);
        starting.RemoveAll(fresh => fresh.Run is not null);
    }

    public bool Equals(Subscription? x, Subscription? y) => x == y || (x is not null && y is not null && x.Sub.Equals(y.Sub) && Equals(x.Group, y.Group));

    public int GetHashCode(Subscription source) => HashCode.Combine(source.Sub, source.Group is { } group ? GetHashCode(group) : 0);

    /// <summary>The unmatched ones, by the match that they stand behind, or else all together.</summary>
    private static ILookup<Subscription?, T> Gaps<T>(T[] all, Func<T, Subscription?> match, bool apart)
    {
        Subscription? behind = null;
        List<(Subscription? Behind, T Each)> unmatched = [];
        foreach (var each in all)
        {
            if (match(each) is { } known)
            {
                behind = apart ? known : null;
            }
            else
            {
                unmatched.Add((behind, each));
            }
        }

        return unmatched.ToLookup(one => one.Behind, one => one.Each);
    }
}
