namespace Ferp.DevTools;

/// <summary>
/// A run of items that gave way to another. It holds both, so that history can be read backwards from the latest state,
/// and its oldest step dropped at no cost.
/// </summary>
/// <param name="Path">The indices that lead down to the first item of the run.</param>
/// <param name="Was">The items that were there.</param>
/// <param name="Now">The items that are there now.</param>
internal sealed record Change(int[] Path, Node[] Was, Node[] Now)
{
    public long Bytes => 128 + (4 * Path.Length) + Was.Sum(node => node.Bytes) + Now.Sum(node => node.Bytes);

    /// <summary>The changes that, made in order, turn one value into another.</summary>
    public static List<Change> Between(Node? before, Node after)
    {
        List<Change> changes = [];
        Compare(before is null ? [] : [before], [after], [], changes);
        return changes;
    }

    private static void Compare(ReadOnlySpan<Node> was, ReadOnlySpan<Node> now, int[] path, List<Change> changes)
    {
        var start = SharedStart(was, now);
        was = was[start..];
        now = now[start..];
        while (was is [.., var old] && now is [.., var fresh] && old.Hash == fresh.Hash)
        {
            was = was[..^1];
            now = now[..^1];
        }

        if (Slide(was, now) is > 0 and var slide)
        {
            changes.Add(new([.. path, start], [.. was[..slide]], []));
            changes.Add(new([.. path, start + was.Length - slide], [], [.. now[(was.Length - slide)..]]));
        }
        else if (Slide(now, was) is > 0 and var back)
        {
            changes.Add(new([.. path, start], [], [.. now[..back]]));
            changes.Add(new([.. path, start + now.Length], [.. was[(now.Length - back)..]], []));
        }
        else if (was.Length != now.Length)
        {
            changes.Add(new([.. path, start], [.. was], [.. now]));
        }
        else
        {
            for (var i = 0; i < was.Length; i++)
            {
                Compare(was[i], now[i], path, start + i, changes);
            }
        }
    }

    private static void Compare(Node was, Node now, int[] path, int index, List<Change> changes)
    {
        if (was.Hash != now.Hash && was.IsContainer && was.Shape == now.Shape)
        {
            Compare(was.Items, now.Items, [.. path, index], changes);
        }
        else if (was.Hash != now.Hash)
        {
            changes.Add(new([.. path, index], [was], [now]));
        }
    }

    /// <summary>How far a window over a longer sequence has moved on, as in a list of the latest few, or 0.</summary>
    private static int Slide(ReadOnlySpan<Node> from, ReadOnlySpan<Node> to)
    {
        for (var by = 1; by <= Math.Min(16, from.Length / 3); by++)
        {
            if (SharedStart(from[by..], to) == from.Length - by)
            {
                return by;
            }
        }

        return 0;
    }

    private static int SharedStart(ReadOnlySpan<Node> left, ReadOnlySpan<Node> right)
    {
        var count = 0;
        while (count < left.Length && count < right.Length && left[count].Hash == right[count].Hash)
        {
            count++;
        }

        return count;
    }
}
