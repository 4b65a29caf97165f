namespace Ferp.Testing;

/// <summary>Picks the moves of a random schedule, by its <see cref="Leanings"/>, and their values. Those often echo earlier ones, so that keys collide.</summary>
internal sealed class MovePicker
{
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
    private Leanings leanings;
    private Latencies? latencies;
    private bool overtakes;
    private bool balances;

    public MovePicker(SeededRandom random, Run run, Pacing? pacing = null)
    {
        (this.random, this.run, echoes) = (random, run, Echoes[random.Below(Echoes.Length)]);
        (mishaps, plainness) = (run.Session.Scenario.Crashes > 0 ? Mishaps[random.Below(Mishaps.Length)] : 0, random.Below(4));
        Shift(pacing);
    }

    /// <summary>Takes up other leanings.</summary>
    public void Shift(Pacing? pacing = null)
    {
        (leanings, overtakes, balances) = (pacing is { } given ? new(random.Next(), given) : Leanings.Any(random), random.OneIn(3), random.OneIn(3));
        latencies = leanings.HasLatencies ? new(random, leanings.Pacing) : null;
    }

    public Move Pick(List<Move> listed)
    {
        // The store's own queued turn comes first in the list.
        var moves = System.Runtime.InteropServices.CollectionsMarshal.AsSpan(listed);
        if (moves.Length == 1 || (moves[0].IsOwnTurn && (!overtakes || random.OneIn(2))))
        {
            return Drawn(moves[0]);
        }

        var due = latencies?.First(moves) ?? -1;
        var weights = moves.Length <= 256 ? stackalloc int[moves.Length] : new int[moves.Length];
        var (outside, inside) = (0L, 0L);
        for (var i = 0; i < weights.Length; i++)
        {
            _ = IsOutside(moves[i]) ? outside += weights[i] = OutsideWeight(moves[i]) : inside += weights[i] = leanings.Of(moves[i], due >= 0 && (moves[i].Birth, moves[i].Ordinal) == (moves[due].Birth, moves[due].Ordinal));
        }

        // Time passes so that something can come from outside then. But an app with many inputs would seldom hear from what it has in flight.
        var favoursOutside = outside > 0 && run.HasJustPaused && !random.OneIn(4);
        var favoursInside = !favoursOutside && balances && outside > inside && inside > 0 && random.OneIn(2);
        for (var i = 0; i < weights.Length && (favoursOutside || favoursInside); i++)
        {
            weights[i] = moves[i].Kind is MoveKind.Pass || (favoursInside ? IsOutside(moves[i]) : moves[i].Kind is MoveKind.Fire) ? 0 : weights[i];
        }

        return Drawn(moves[random.Weighted(weights)]);
    }

    private static bool IsOutside(in Move move) => move.Kind is MoveKind.Input or MoveKind.Emit;

    private int OutsideWeight(in Move move)
    {
        var total = 0;
        for (var kind = run.Session.SamplePoolOf(move)?.Kinds ?? 1; kind-- > 0;)
        {
            total += leanings.OfOutside(move, kind);
        }

        return total;
    }

    private Move Drawn(Move move)
    {
        latencies?.Picked(move);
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
                weights[kind] = leanings.OfOutside(move, kind);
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
