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
        if (places is [var only] && olds.Length <= 1)
        {
            matches[only] = olds.FirstOrDefault();
            return;
        }

        if (olds.Length + places.Length > 2 && wanted[places[0]].Item is not null)
        {
            var byItem = olds.ToLookup(old => old.Sub.Item);
            foreach (var same in places.GroupBy(i => wanted[i].Item))
            {
                Pair([.. byItem[same.Key]], [.. same], matches, raiser);
            }
        }

        // The rest go by order. When the raiser's item has gone and another has come further on, that is a new item, and not it.
        var taken = places.Select(i => matches[i]).OfType<Subscription>().ToHashSet();
        var (left, open) = (olds.Where(old => !taken.Contains(old)).ToList(), places.Where(i => matches[i] is null).ToList());
        if (open.Count > 0 && left.Find(old => old.Sub is GroupSub && old.Holds(raiser)) is { } own
            && olds.TakeWhile(old => old != own).Count(taken.Contains) < places.TakeWhile(i => i != open[0]).Count())
        {
            left.Remove(own);
        }

        Pair(left, open, matches, raiser);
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

    /// <summary>Pairs them off in order. If some must go, the first is the raiser, then those whose timers are spent, then the last.</summary>
    private static void Pair(List<Subscription> olds, List<int> places, Subscription?[] matches, Subscription? raiser)
    {
        var gone = olds.Count > places.Count && places.Count > 0
            ? olds.AsEnumerable().Reverse().OrderBy(old => old.Holds(raiser) ? 0 : old.HasSpentTimer() ? 1 : 2).Take(olds.Count - places.Count)
            : [];
        foreach (var (i, old) in places.Zip(olds.Except(gone)))
        {
            matches[i] = old;
        }
    }
}
