namespace Ferp.Testing;

/// <summary>Plays every schedule of one step, then of two, and so on. A store cannot be copied, so each is played from the start.</summary>
internal sealed class ExhaustiveSearch(Session session, int values, PurityEffort effort)
{
    /// <summary>The greatest length of which every schedule has been played.</summary>
    public int Depth { get; private set; }

    /// <summary>How many schedules of the length last tried have been played.</summary>
    public long Schedules { get; private set; }

    /// <summary>Whether some schedule could have gone on past the bound.</summary>
    public bool WasCut { get; private set; }

    /// <summary>Whether some generator had more values than were tried.</summary>
    public bool WasSampled { get; private set; }

    public IEnumerable<Run> Runs(int steps)
    {
        while (Depth < steps)
        {
            var watched = session.Watched;
            (Schedules, WasCut) = (0, false);
            List<Fork> path = [];
            do
            {
                Schedules++;
                yield return Descend(path, Depth + 1);
            }
            while (Backtrack(path));

            // A property that began to ask what was served has made more moves worth trying, so that length is done again.
            Depth = watched != session.Watched ? Depth : WasCut ? Depth + 1 : steps;
        }
    }

    private static bool Backtrack(List<Fork> path)
    {
        while (path.Count > 0 && ++path[^1].At == path[^1].Moves.Count)
        {
            path.RemoveAt(path.Count - 1);
        }

        return path.Count > 0;
    }

    private Run Descend(List<Fork> path, int steps)
    {
        var run = new Run(session, effort);
        for (var level = 0; run.Verdict is null && (level < path.Count || Extend(path, run, steps)); level++)
        {
            var fork = path[level];
            var (move, before) = (fork.Moves[fork.At], run.Played.Count);
            run.Play(move with { Id = level + 1 });

            // What a move's value is drawn from is known only once it has been made, so its other values are added now.
            if (fork.Widened < fork.At && move.Draw == 0 && run.Verdict is null && run.Played.Count > before && run.Played[^1].Values is { IsFixed: false } drawn)
            {
                fork.Widened = fork.At;
                var draws = drawn.SamplePool.Spread(drawn.IsListed ? int.MaxValue : values);
                WasSampled |= draws.Count < drawn.SamplePool.Distinct.Count;
                fork.Moves.InsertRange(fork.At + 1, draws.Skip(1).Select(draw => move with { Draw = draw }));
            }
        }

        return run.Conclude();
    }

    private bool Extend(List<Fork> path, Run run, int steps)
    {
        List<Move> moves = [];
        run.List(moves, outside: true, leaps: false);
        if (run.Length >= steps)
        {
            WasCut |= moves.RemoveAll(static move => move.Kind < MoveKind.Roll) > 0;
        }

        if (moves.Count > 0)
        {
            path.Add(new(moves));
        }

        return moves.Count > 0;
    }

    private sealed class Fork(List<Move> moves)
    {
        public List<Move> Moves => moves;

        public int At { get; set; }

        public int Widened { get; set; } = -1;
    }
}
