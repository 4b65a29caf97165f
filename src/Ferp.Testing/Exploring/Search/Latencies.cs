using System.Runtime.InteropServices;

namespace Ferp.Testing;

/// <summary>
/// Ends work in the order that a network would, where each piece takes a time of its own from when it began. So chains of work run side
/// by side, which an even choice at each step seldom lets them do for long. The times only give an order, and never move the clock.
/// </summary>
/// <param name="random">Draws the times.</param>
/// <param name="pacing">How much they vary.</param>
internal sealed class Latencies(SeededRandom random, Pacing pacing)
{
    /// <summary>A piece takes from one to two times this.</summary>
    private const int Least = 1 << 10;

    private readonly Dictionary<(long Birth, int Ordinal), long> ends = [];
    private long now;

    /// <summary>Whether a move is the ordinary end of a piece of work.</summary>
    public static bool IsEnd(in Move move) => move.Kind is MoveKind.Answer or MoveKind.Fire or MoveKind.Deliver;

    /// <summary>The listed move that ends the work which is due first, or -1 if none ends any.</summary>
    public int First(ReadOnlySpan<Move> moves)
    {
        var (first, soonest) = (-1, long.MaxValue);
        for (var i = 0; i < moves.Length; i++)
        {
            if (IsEnd(moves[i]) && EndOf(moves[i]) is var end && end < soonest)
            {
                (first, soonest) = (i, end);
            }
        }

        return first;
    }

    public void Picked(in Move move)
    {
        if (IsEnd(move) && ends.Remove((move.Birth, move.Ordinal), out var end))
        {
            now = Math.Max(now, end);
        }
    }

    private long EndOf(in Move move)
    {
        ref var end = ref CollectionsMarshal.GetValueRefOrAddDefault(ends, (move.Birth, move.Ordinal), out var isKnown);
        return isKnown ? end : end = now + ((Least + random.Below(Least)) * Slowness());
    }

    private int Slowness() => pacing switch
    {
        Pacing.SlowLinks => random.OneIn(3) ? 6 : 1,
        Pacing.Erratic => 1 << (random.Below(5) + random.Below(5)),
        _ => 1,
    };
}
