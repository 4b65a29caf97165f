namespace Ferp.Testing;

/// <summary>
/// Makes every move from every situation, nearest first, and goes on only from those that are new. A store cannot be copied, so each
/// situation is reached by playing its schedule from the start.
/// </summary>
/// <param name="session">What the runs share.</param>
/// <param name="values">How many values of each kind to take from a generator.</param>
/// <param name="effort">How hard to look for impure actions.</param>
internal sealed class ExhaustiveSearch(Session session, int values, PurityEffort effort)
{
    /// <summary>How far into the turns that one step queues, and into its random numbers, there are choices. A loop could have no end of them.</summary>
    private const int MaxOvertaken = 32;
    private const int MaxRolls = 4;

    private readonly Dictionary<UInt128, int> shortest = [];
    private readonly HashSet<string> leftOut = [];
    private StateHasher hasher = null!;
    private Queue<Situation> level = [];
    private Queue<Situation> nextLevel = [];
    private bool leavesTimeOpen;

    /// <summary>The greatest length of which every schedule has been tried.</summary>
    public int Depth { get; private set; }

    /// <summary>Whether some schedule could have gone on past the bound.</summary>
    public bool WasCut { get; private set; }

    public bool IsDone { get; private set; }

    /// <summary>Whether some generator was seen to have more values than were tried.</summary>
    public bool WasSampled { get; private set; }

    public IEnumerable<string> LeftOut => leftOut.Concat(session.Scenario.System.Unexplored).Order(StringComparer.Ordinal);

    /// <summary>Gives each schedule once it has been played. One that fails has real times, and can be replayed.</summary>
    public IEnumerable<Run> Runs(int steps)
    {
        // A schedule may show that a property reads more of the world, or the app the clock. That makes more moves worth trying,
        // and tells more situations apart, so the search begins again.
        for (var lessons = -1; lessons != session.Lessons;)
        {
            lessons = session.Lessons;
            var first = Begin();
            if (Visit(first, null, steps) is var concluded && (concluded.Verdict is not null || level.Count == 0))
            {
                yield return concluded;
            }

            for (; Depth < steps && level.Count > 0 && lessons == session.Lessons; (level, nextLevel) = (nextLevel, level))
            {
                foreach (var run in Drain(steps).TakeWhile(run => lessons == session.Lessons || run.Verdict is not null))
                {
                    yield return run;
                }

                Depth += lessons == session.Lessons ? 1 : 0;
            }

            // At the bound, the store still takes the turns that it has queued.
            foreach (var run in Drain(steps).TakeWhile(run => lessons == session.Lessons || run.Verdict is not null))
            {
                yield return run;
            }
        }

        (Depth, IsDone) = (steps, true);
    }

    private Run Begin()
    {
        (hasher, leavesTimeOpen, Depth, WasCut, WasSampled) = (new(session), !session.NeedsRealTime, 0, false, false);
        shortest.Clear();
        leftOut.Clear();
        level.Clear();
        nextLevel.Clear();
        return new(session, effort, leavesTimeOpen: leavesTimeOpen);
    }

    private IEnumerable<Run> Drain(int steps)
    {
        List<Move> moves = [];
        HashSet<Move> variants = [];
        while (level.TryDequeue(out var from))
        {
            variants.Clear();
            var run = Reach(from);
            run.List(moves, outside: true, leaps: false, everyGap: true);
            if (run.Length >= steps)
            {
                WasCut |= moves.RemoveAll(static move => !move.IsOwnTurn) > 0;
            }

            if (run.Verdict is not null)
            {
                yield return WithRealTimes(run);
                continue;
            }

            // What a move's value is drawn from, what the world chooses and how often it commits are known only once it has been made, so the list grows.
            for (var i = 0; i < moves.Count; i++)
            {
                run = i == 0 ? run : Reach(from);
                var before = run.Played.Count;
                if (run.Play(moves[i]) && run.Played.Count > before && run.Verdict is null)
                {
                    moves.AddRange(Variants(moves[i], run, run.Played[before].Values).Where(variants.Add));
                }

                yield return Visit(run, from, steps);
            }
        }
    }

    private Run Reach(Situation situation)
    {
        var run = new Run(session, effort, leavesTimeOpen: leavesTimeOpen).Play(situation.Way());
        for (var i = 0; i < situation.Resumed; i++)
        {
            run.Play(new Move(MoveKind.Resume));
        }

        return run;
    }

    private IEnumerable<Move> Variants(Move move, Run run, ValueSource? drawn)
    {
        var (luck, combinations) = (run.Simulation.Luck, 1L);
        if (move is { Draw: 0, Mishap: 0 } && drawn is { IsFixed: false })
        {
            foreach (var draw in Draws(drawn).Skip(1))
            {
                yield return move with { Draw = draw };
            }
        }

        if (move.IsOwnTurn || move.Kind is MoveKind.Pass or MoveKind.Crash || move.Mishap != 0)
        {
            yield break;
        }

        // A choice is varied only where it and all later ones took their first option, so each combination is made once.
        // A value may lead to choices that another does not, so they are varied for each.
        foreach (var options in luck.Options)
        {
            for (var option = 1; option < options && move.Choice < combinations; option++)
            {
                yield return move with { Choice = move.Choice + (option * combinations) };
            }

            combinations *= options;
        }

        foreach (var fate in run.Simulation.Host.Mishaps.Where(run.Simulation.Crashes.IsPossible))
        {
            for (var commit = 0; commit < luck.Commits; commit++)
            {
                yield return move with { Mishap = Luck.Mishap(fate, commit) };
            }
        }
    }

    private List<long> Draws(ValueSource source)
    {
        var draws = source.SamplePool.Spread(source.IsListed ? int.MaxValue : values);
        if (draws.Count < Math.Max(source.SamplePool.Distinct.Count, source.Size ?? 0))
        {
            WasSampled = true;
            leftOut.Add($"Some generators have more values than the {values} tried.");
        }
        else if (source is { IsListed: false, Size: null })
        {
            leftOut.Add("A generator is known only by a sample, so a rare value of one may be missing.");
        }

        return draws;
    }

    /// <summary>Keeps the situation that a run has come to, if it is new, and gives the run as it ends.</summary>
    private Run Visit(Run run, Situation? from, int steps)
    {
        if (run.Simulation.Queued.Count > 0 && (run.Resumed >= MaxOvertaken || run.Rolls >= MaxRolls))
        {
            leftOut.Add($"After {MaxOvertaken} queued turns or {MaxRolls} random numbers of one step, the rest were taken in only one way.");
            run.Drain();
        }

        if (run.Verdict is not null)
        {
            return WithRealTimes(run);
        }

        if (hasher.Of(run) is { } hash)
        {
            if (shortest.TryGetValue(hash, out var length) && length <= run.Length)
            {
                return run;
            }

            shortest[hash] = run.Length;
        }

        if (run.Length < steps || run.Simulation.Queued.Count > 0)
        {
            (run.Length == Depth ? level : nextLevel).Enqueue(new(from, run.Moves()[(from?.Count ?? 0)..], run.Played.Count, run.Resumed));
        }
        else if (!WasCut)
        {
            List<Move> more = [];
            run.List(more, outside: true, leaps: false);
            WasCut = more.Count > 0;
        }

        if (session.HasLiveness)
        {
            leftOut.Add("Eventually and EventuallyAlways were checked on only one way for the app to go on from each situation.");
        }

        if (!leavesTimeOpen)
        {
            leftOut.Add("The app can tell the time, so only some lengths of it were let pass: those of TimePasses, of throttles, and into each gap between timers.");
        }

        return session.HasLiveness && run.Simulation.Queued.Count == 0 ? WithRealTimes(run).Conclude() : run.Verdict is null ? run : WithRealTimes(run);
    }

    private Run WithRealTimes(Run run)
    {
        if (run.Simulation.Zone is null || run.Verdict is { Kind: FailureKind.Setup, Exception: not null })
        {
            return run;
        }

        var isImpure = run.Verdict is { Kind: FailureKind.Impurity };
        var timed = run.WithRealTimes(isImpure ? PurityEffort.Full : effort);
        if (isImpure && timed.Verdict is null)
        {
            return run;
        }

        if (run.Verdict is not null && timed.Verdict is null && !session.NeedsRealTime)
        {
            // The times that it needs cannot be given in whole milliseconds, or the failure comes and goes. Real times will show which.
            session.NeedRealTime();
        }

        return timed;
    }

    /// <summary>A situation, as the moves that lead to it from another, and the queued turns taken since.</summary>
    private sealed record Situation(Situation? From, Move[] Moves, int Count, int Resumed)
    {
        public Move[] Way()
        {
            var way = new Move[Count];
            for (var part = this; part is not null; part = part.From)
            {
                part.Moves.CopyTo(way, part.Count - part.Moves.Length);
            }

            return way;
        }
    }
}
