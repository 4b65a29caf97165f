namespace Ferp.Functional;

/// <summary>
/// Groups made by one function look alike, and are matched by position. When one leaves the list, each of the rest takes
/// its neighbour's entry, and their members would restart. This finds those members and lets them keep running.
/// </summary>
internal sealed class LookAlikeGroups : IEqualityComparer<Subscription>
{
    private static readonly LookAlikeGroups Comparer = new();

    public static void KeepMembers(List<Subscription> stopping, List<Subscription> starting)
    {
        var leaving = stopping.Where(old => old.Group is not null).GroupBy(old => old, Comparer)
            .ToDictionary(equals => equals.Key, equals => new Queue<Subscription>(equals), Comparer);
        List<(Subscription Fresh, Subscription Old)> moves = [];
        foreach (var fresh in leaving.Count > 0 ? starting : [])
        {
            if (leaving.TryGetValue(fresh, out var equals) && equals.TryDequeue(out var old))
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
}
