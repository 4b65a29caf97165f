namespace Ferp.Testing;

/// <summary>
/// Picks the moves of one stretch of a random schedule, with a bias. An even choice at each step almost never starves one request, repeats one
/// action or leaves out another, and races hide in just those corners. So each picker turns some sorts of move off and others
/// up, gives each request a pace of its own, and echoes earlier values, so that keys collide.
/// </summary>
internal sealed class MovePicker
{
    private static readonly int[] Optional = [0, 0, 0, 8, 8, 8, 8, 32];
    private static readonly int[] Needed = [1, 1, 4, 8, 8, 16, 32, 64];
    private static readonly int[] Rare = [0, 0, 0, 0, 1, 2, 8, 16];
    private static readonly int[] Pace = [1, 1, 64, 64, 64, 64, 64, 256];

    /// <summary>How many values in sixteen echo an earlier one.</summary>
    private static readonly int[] Echoes = [0, 4, 8, 8, 12, 15];

    /// <summary>One move in this many has a commit go wrong.</summary>
    private static readonly int[] Mishaps = [0, 0, 4, 12];

    private readonly SeededRandom random;
    private readonly Run run;
    private readonly int echoes;
    private readonly int mishaps;

    /// <summary>How many moves in four leave the world with its first options.</summary>
    private readonly int plainness;
    private ulong leanings;
    private bool even;
    private bool overtakes;
    private bool balances;

    public MovePicker(SeededRandom random, Run run)
    {
        (this.random, this.run, echoes) = (random, run, Echoes[random.Below(Echoes.Length)]);
        (mishaps, plainness) = (run.Session.Scenario.Crashes > 0 ? Mishaps[random.Below(Mishaps.Length)] : 0, random.Below(4));
        Shift();
    }

    public void Shift() => (leanings, even, overtakes, balances) = (random.Next(), random.OneIn(5), random.OneIn(3), random.OneIn(3));

    public Move Pick(List<Move> moves)
    {
        // The store's own queued turn comes first in the list.
        if (moves[0].IsOwnTurn && (!overtakes || moves.Count == 1 || random.OneIn(2)))
        {
            return Drawn(moves[0]);
        }

        var weights = moves.Count <= 256 ? stackalloc int[moves.Count] : new int[moves.Count];
        var (outside, inside) = (0L, 0L);
        for (var i = 0; i < weights.Length; i++)
        {
            (IsOutside(moves[i]) ? ref outside : ref inside) += weights[i] = Weight(moves[i]);
        }

        // An app with many inputs would otherwise seldom hear from what it has in flight.
        if (balances && outside > inside && inside > 0 && random.OneIn(2))
        {
            for (var i = 0; i < weights.Length; i++)
            {
                weights[i] = IsOutside(moves[i]) || moves[i].Kind is MoveKind.Pass ? 0 : weights[i];
            }
        }

        return Drawn(moves[random.Weighted(weights)]);
    }

    private static bool IsOutside(in Move move) => move.Kind is MoveKind.Input or MoveKind.Emit;

    private int Weight(in Move move)
    {
        if (IsOutside(move))
        {
            var total = 0;
            for (var kind = run.Session.SamplePoolOf(move)?.Kinds ?? 1; kind-- > 0;)
            {
                total += KindWeight(move, kind);
            }

            return total;
        }

        return move.Kind switch
        {
            MoveKind.Roll or MoveKind.Resume => 0,
            _ when even => move.Kind is MoveKind.Pass or MoveKind.Crash ? 1 : 4,
            MoveKind.Pass or MoveKind.Crash => Rare[Sort(move, 0)] * 32,
            MoveKind.Answer or MoveKind.Fire or MoveKind.Deliver => Needed[Sort(move, 0)] * PaceOf(move),
            MoveKind.Serve => Optional[Sort(move, 0)] * PaceOf(move, 1),
            _ => Rare[Sort(move, 0)] * PaceOf(move),
        };
    }

    private int KindWeight(in Move move, int kind) => even ? 4 : Optional[Sort(move, kind)] * 64;

    private int Sort(in Move move, int kind) => (int)(SeededRandom.Mix(leanings, ((ulong)kind << 56) ^ ((ulong)move.Kind << 48) ^ ((ulong)move.Rule << 24) ^ (uint)move.Tag) & 7);

    private int PaceOf(in Move move, ulong leg = 0) => Pace[SeededRandom.Mix(leanings + leg, ((ulong)move.Birth << 8) ^ (ulong)move.Ordinal) & 7];

    private Move Drawn(Move move)
    {
        if (move.Kind is MoveKind.Pass && random.OneIn(3) && Pauses.Draw(Pauses.IntoAnyGap(run.Simulation, random)) is > 0 and var intoGap)
        {
            return move with { Draw = intoGap };
        }

        if (move.Kind is MoveKind.Pass or MoveKind.Crash)
        {
            return random.OneIn(2) || move.Draw == 0 ? move : move with { Draw = Math.Clamp(move.Draw * (1 + random.Below(32)) / (random.OneIn(4) ? 1 : 16), 1, Move.LongestPause) };
        }

        move.Choice = random.Below(4) < plainness ? 0 : (long)(random.Next() % Luck.MaxChoices);
        if (mishaps > 0 && random.OneIn(mishaps) && run.Simulation.Host.Mishaps is var fates)
        {
            move.Mishap = Luck.Mishap(fates[random.Below(fates.Length)], random.OneIn(4) ? random.Below(3) : 0);
        }

        var fromOutside = IsOutside(move);
        var echoed = random.Below(fromOutside ? 16 : 32) < echoes ? Earlier() : null;

        // Now and then any draw is taken, since a sample pool has only the commoner values.
        if (fromOutside && run.Session.SamplePoolOf(move) is { } pool && !random.OneIn(12))
        {
            Span<int> weights = stackalloc int[pool.Kinds];
            for (var kind = 0; kind < weights.Length; kind++)
            {
                weights[kind] = KindWeight(move, kind);
            }

            return move with { Draw = pool.Draw(random.Weighted(weights), SamplePool.AnyLeaf(echoed?.Value, random), random) };
        }

        // Like generators give like values for one draw.
        return move with { Draw = echoed is { Move.Draw: var draw } && (fromOutside || echoed.Value.Move.Kind == move.Kind) ? draw : random.Below(random.OneIn(2) ? 64 : ValueSource.Draws) };
    }

    /// <summary>One of the moves so far that drew a value, if a few tries find one.</summary>
    private PlayedMove? Earlier()
    {
        for (var tries = 0; tries < 4 && run.Played.Count > 0; tries++)
        {
            if (run.Played[random.Below(run.Played.Count)] is { Values.IsFixed: false } played)
            {
                return played;
            }
        }

        return null;
    }
}
