namespace Ferp.Testing;

/// <summary>
/// The leanings of one stretch of a random schedule. An even choice at each step almost never starves one request, repeats one
/// action or leaves out another, and races hide in just those corners. So each mood turns some sorts of move off and others
/// up, gives each request a pace of its own, and draws its values from a small pool, so that keys collide.
/// </summary>
internal sealed class Mood
{
    private static readonly int[] Optional = [0, 0, 0, 8, 8, 8, 8, 32];
    private static readonly int[] Needed = [1, 1, 4, 8, 8, 16, 32, 64];
    private static readonly int[] Rare = [0, 0, 0, 0, 1, 2, 8, 16];
    private static readonly int[] Pace = [1, 1, 64, 64, 64, 64, 64, 256];

    private readonly Dice dice;
    private readonly List<long> pool;
    private readonly int poolSize;
    private readonly List<int> weights = [];
    private ulong leanings;
    private bool even;
    private bool overtakes;

    /// <param name="dice">The search's.</param>
    /// <param name="used">The draws of the moves that this goes on from.</param>
    public Mood(Dice dice, List<long> used)
    {
        (this.dice, pool, poolSize) = (dice, used, dice.Below(6) switch { 0 => 1, 1 or 2 => 2, 3 => 4, _ => int.MaxValue });
        Shift();
    }

    public void Shift() => (leanings, even, overtakes) = (dice.Next(), dice.OneIn(5), dice.OneIn(3));

    public Move Pick(List<Move> moves)
    {
        // The store's own queued turn comes first in the list.
        if (moves[0].Kind >= MoveKind.Roll && (!overtakes || moves.Count == 1 || dice.OneIn(2)))
        {
            return Drawn(moves[0]);
        }

        var total = 0;
        weights.Clear();
        foreach (var move in moves)
        {
            weights.Add(total += Weight(move));
        }

        var (roll, chosen) = (dice.Below(total), 0);
        while (total > 0 && weights[chosen] <= roll)
        {
            chosen++;
        }

        return Drawn(moves[total > 0 ? chosen : dice.Below(moves.Count)]);
    }

    private int Weight(in Move move)
    {
        if (move.Kind >= MoveKind.Roll || even)
        {
            return move.Kind >= MoveKind.Roll ? 0 : move.Kind is MoveKind.Pass ? 1 : 4;
        }

        var sort = (int)(Dice.Mix(leanings, ((ulong)move.Kind << 48) ^ ((ulong)move.Rule << 24) ^ (uint)move.Tag) & 7);
        return move.Kind switch
        {
            MoveKind.Input or MoveKind.Emit => Optional[sort] * 64,
            MoveKind.Pass => Rare[sort] * 32,
            MoveKind.Answer or MoveKind.Fire => Needed[sort] * PaceOf(move),
            MoveKind.Serve => Optional[sort] * PaceOf(move, 1),
            _ => Rare[sort] * PaceOf(move),
        };
    }

    private int PaceOf(in Move move, ulong leg = 0) => Pace[Dice.Mix(leanings + leg, ((ulong)move.Birth << 8) ^ (ulong)move.Ordinal) & 7];

    private Move Drawn(Move move)
    {
        if (move.Kind is MoveKind.Pass)
        {
            return dice.OneIn(2) ? move : move with { Draw = Math.Clamp(move.Draw * (1 + dice.Below(32)) / (dice.OneIn(4) ? 1 : 16), 1, Move.LongestPause) };
        }

        var fromOutside = move.Kind is MoveKind.Input or MoveKind.Emit;
        if (pool.Count > 0 && (fromOutside ? pool.Count >= poolSize && !dice.OneIn(8) || dice.OneIn(4) : poolSize == 1))
        {
            return move with { Draw = pool[dice.Below(pool.Count)] };
        }

        move.Draw = dice.Below(dice.OneIn(2) ? 64 : Values.Draws);
        if (fromOutside)
        {
            pool.Add(move.Draw);
        }

        return move;
    }
}
