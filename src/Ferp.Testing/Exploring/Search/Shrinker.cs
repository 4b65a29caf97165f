namespace Ferp.Testing;

/// <summary>
/// Makes a failing schedule as short and as plain as it can. Taking moves away soon sticks, since a shorter way to the same
/// failure may need other moves or another order. So it also tries every shorter schedule where those are few, wanders among
/// schedules of the same length, and searches afresh.
/// </summary>
internal sealed class Shrinker(Session session, Run found, SeededRandom random)
{
    /// <summary>The work is bounded in moves and not in time, so that a seed gives the same story on any machine.</summary>
    private const long MaxMoves = 2_000_000;
    private const int MaxShorterSchedules = 1_500;
    private const int Wanderings = 500;
    private const int FreshSchedules = 600;
    private const int FreshFinds = 6;
    private const int MaxPlainer = 64;
    private const int MaxPairs = 24;
    private const int MaxSearched = 64;

    private readonly Verdict goal = found.Verdict!;
    private readonly long began = session.Moves;
    private readonly PurityEffort effort = found.Verdict!.Kind is FailureKind.Impurity ? PurityEffort.Full : PurityEffort.None;
    private readonly Budget budget = new(session.Scenario.MaxTime, session.Scenario.MaxBytes);

    /// <summary>A durable store's moves cost many times a plain one's, so it is searched less.</summary>
    private readonly int thrift = session.Scenario.Crashes > 0 || session.Scenario.System is KeysUnderTest ? 15 : 1;

    private bool HasTime => (session.Moves - began) * thrift < MaxMoves && !budget.IsSpent();

    public Run Shrink()
    {
        var best = Prune(found.Verdict!.Moves > MaxSearched ? Thin(found) : found);

        // What is still this long needs its repeats, and no search of other ways would find a shorter one.
        if (goal.Kind is FailureKind.Property or FailureKind.Fault && best.Verdict!.Moves <= MaxSearched && !TryAllShorter(ref best))
        {
            best = Wander(SearchAfresh(Wander(best)));
        }

        return Prune(Beautify(best));
    }

    /// <summary>Fewer moves first, where a commit that goes wrong counts as one, then fewer that overtake the store's queue, then fewer disruptions.</summary>
    private static (int Length, int Early, int Disruptions) Size(Run run)
    {
        var (length, early, disruptions) = (0, 0, 0);
        for (var i = 0; i < run.Verdict!.Moves; i++)
        {
            var move = run.Played[i].Move;
            (length, early) = (length + (move.Kind is MoveKind.Roll ? 0 : 1) + Math.Sign(move.Mishap), early + Math.Sign(move.Early));
            disruptions += move.Kind is MoveKind.Fail or MoveKind.Lose or MoveKind.Stray or MoveKind.Serve or MoveKind.End or MoveKind.Drop or MoveKind.Crash ? 1 : 0;
            disruptions += Math.Sign(move.Choice) + (2 * Math.Sign(move.Mishap));
        }

        return (length, early, disruptions);
    }

    private static Move[] Without(Move[] moves, int start, int count) => [.. moves.AsSpan(0, start), .. moves.AsSpan(Math.Min(moves.Length, start + count))];

    private static Move[] With(Move[] moves, int index, Move move) => [.. moves.AsSpan(0, index), move, .. moves.AsSpan(index + 1)];

    /// <summary>Whether a stretch of a long schedule is one more round of a few steps, so that taking it away is the same as taking away the round before.</summary>
    private static bool IsAsBefore(Run run, int start, int width)
    {
        const int MaxRound = 4;
        var (played, end) = (run.Played, Math.Min(run.Verdict!.Moves, start + width + 1));
        return run.Verdict.Moves > MaxSearched && start > 2 * MaxRound && width <= MaxRound
            && Enumerable.Range(1, MaxRound).Any(round => Enumerable.Range(start - MaxRound, end - start + MaxRound).All(i => played[i].Move.Sort == played[i - round].Move.Sort));
    }

    /// <summary>Smaller changes to try, where taking one stretch away is not enough.</summary>
    private static IEnumerable<Move[]> Edits(Move[] moves)
    {
        for (var i = 0; i < moves.Length; i++)
        {
            var move = moves[i];
            if (move.Early > 0)
            {
                yield return With(moves, i, move with { Early = 0 });
            }

            if (move.Kind is MoveKind.Serve or MoveKind.Fail or MoveKind.Lose or MoveKind.Stray or MoveKind.Drop)
            {
                yield return With(moves, i, move with { Kind = move.Kind is MoveKind.Drop ? MoveKind.Deliver : MoveKind.Answer });
            }

            if (move.Choice > 0)
            {
                yield return With(moves, i, move with { Choice = 0 });
            }

            if (move.Mishap > 0)
            {
                yield return With(moves, i, move with { Mishap = 0 });
                yield return [.. moves.AsSpan(0, i), move with { Mishap = 0 }, new(MoveKind.Crash), .. moves.AsSpan(i + 1)];
            }

            if (move is { Kind: MoveKind.Crash, Draw: > 0 })
            {
                yield return With(moves, i, new(MoveKind.Pass) { Draw = move.Draw });
            }

            if (move.Kind is MoveKind.Pass && Array.FindIndex(moves, i + 1, later => later.Kind is MoveKind.Pass) is > 0 and var next)
            {
                var both = Math.Min(move.Draw + moves[next].Draw, Move.LongestPause);
                yield return Without(With(moves, i, move with { Draw = both }), next, 1);
                yield return Without(With(moves, next, moves[next] with { Draw = both }), i, 1);
            }

            for (var j = i + 2; j < moves.Length && moves.Length <= MaxPairs; j++)
            {
                yield return Without(Without(moves, j, 1), i, 1);
            }

            // Two answers that matter only because they differ may shrink to one that differs from the first state.
            for (var j = i + 2; j < moves.Length && moves.Length <= MaxPairs && i > 0; j++)
            {
                if (move.Kind is MoveKind.Answer && moves[j].Kind == move.Kind && moves[j].Tag == move.Tag && moves[j].Draw != move.Draw)
                {
                    yield return Without(With(moves, j, moves[j] with { Draw = move.Draw }), i - 1, 2);
                    yield return Without(With(moves, j, moves[j] with { Draw = move.Draw }), i, 2);
                }
            }
        }
    }

    private Run Finish(Run run, int length)
    {
        session.Moves++;

        // What is in flight is let finish, but for a property that is about just that: there it would only pad the story.
        return (goal.IsLiveness ? run : run.Settle(length - run.Length)).Conclude();
    }

    private Run Attempt(Move[] moves, int length, TargetMatching matching) => Finish(new Run(session, effort, matching).Play(moves), length);

    private bool Improves(Run rival, ref Run best)
    {
        var better = goal.IsLike(rival.Verdict) && Size(rival).CompareTo(Size(best)) < 0;
        best = better ? rival : best;
        return better;
    }

    private bool Improves(Move[] moves, ref Run best) =>
        HasTime && (Improves(Attempt(moves, Size(best).Length, TargetMatching.Exact), ref best) || Improves(Attempt(moves, Size(best).Length, TargetMatching.Loose), ref best));

    /// <summary>Takes away all the moves of one sort at a time, since what is beside the point in one round of a long schedule is so in every round.</summary>
    private Run Thin(Run best)
    {
        foreach (var sort in best.Moves().Select(static move => move.Sort).Distinct())
        {
            Improves(Array.FindAll(best.Moves(), move => move.Sort != sort), ref best);
        }

        return best;
    }

    private Run Prune(Run best)
    {
        for (Run? before = null; before != best && HasTime;)
        {
            before = best;
            for (var width = best.Verdict!.Moves; width > 0; width = width <= 4 ? width - 1 : width / 2)
            {
                for (var start = 0; start < best.Verdict!.Moves && HasTime;)
                {
                    start += !IsAsBefore(best, start, width) && Improves(Without(best.Moves(), start, width), ref best) ? 0 : width <= 4 ? 1 : width;
                }
            }

            foreach (var edit in before == best ? Edits(best.Moves()).Take(best.Verdict!.Moves > MaxSearched ? MaxSearched : int.MaxValue) : [])
            {
                if (Improves(edit, ref best) || !HasTime)
                {
                    break;
                }
            }
        }

        return best;
    }

    /// <summary>Says whether no shorter schedule is left to try.</summary>
    private bool TryAllShorter(ref Run best)
    {
        var (search, tried) = (new ExhaustiveSearch(session, 3, effort), 0);
        foreach (var run in search.Runs(Size(best).Length - 1))
        {
            if (Improves(run, ref best))
            {
                best = Prune(best);
            }

            if (search.Depth >= Size(best).Length - 1)
            {
                break;
            }

            if (++tried == MaxShorterSchedules / thrift || !HasTime)
            {
                return false;
            }
        }

        return !search.WasSampled && !session.NeedsRealTime;
    }

    private Run SearchAfresh(Run best)
    {
        var search = new RandomSearch(session, random, Math.Max(8, Size(best).Length + 4), effort);
        for (var (tried, finds) = (0, 0); tried < FreshSchedules / thrift && finds * thrift < FreshFinds && HasTime; tried++)
        {
            if (search.Next() is var run && goal.IsLike(run.Verdict))
            {
                finds++;
                Improves(Prune(run), ref best);
            }
        }

        return best;
    }

    /// <summary>Changes the schedule at random, and stays with any change that fails the same way and is no longer.</summary>
    private Run Wander(Run best)
    {
        var (current, options) = (best, new List<Move>());
        for (var idle = 0; idle < Wanderings / thrift && HasTime && current.Verdict!.Moves > 0; idle++)
        {
            var moves = current.Moves().ToList();
            var taken = moves[random.Below(moves.Count)];
            moves.Remove(taken);
            if (moves.Count > 0 && random.OneIn(2))
            {
                moves.RemoveAt(random.Below(moves.Count));
            }

            var at = random.Below(moves.Count + 1);
            var run = new Run(session, effort, TargetMatching.Loose).Play([.. moves[..at]]);
            run.Drain();
            run.List(options, outside: true, leaps: false);
            run.Play(options.Count == 0 || random.OneIn(3) ? taken : new MovePicker(random, run).Pick(options));
            Finish(run.Play([.. moves[at..]]), Size(best).Length);
            if (goal.IsLike(run.Verdict) && Size(run).Length <= Size(best).Length)
            {
                current = run;
                if (Improves(run, ref best))
                {
                    (current, idle) = (best = Prune(best), 0);
                }
            }
        }

        return best;
    }

    /// <summary>Gives each move the plainest value that still fails. Moves that carry the same value change together.</summary>
    private Run Beautify(Run best)
    {
        for (var i = 0; i < best.Verdict!.Moves && i < MaxPairs * 2; i++)
        {
            var (moves, size) = (best.Moves(), Size(best));
            foreach (var plainer in Plainer(best, moves, i).TakeWhile(_ => HasTime))
            {
                if (Attempt(plainer, size.Length, TargetMatching.Exact) is var run && goal.IsLike(run.Verdict) && Size(run).CompareTo(size) <= 0)
                {
                    best = run;
                    break;
                }
            }
        }

        return best;
    }

    private static IEnumerable<Move[]> Plainer(Run run, Move[] moves, int index)
    {
        var (move, _, values, value, _) = run.Played[index];
        if (move.Kind is MoveKind.Pass or MoveKind.Crash)
        {
            long[] round = [0, 1, 10, 100, 500, 1_000, 2_000, 5_000, 10_000, 30_000, 60_000, 120_000, 300_000, 600_000, 1_800_000, 3_600_000, 86_400_000];
            var own = run.Session.Scenario.Pauses.Concat(run.Session.Spells).Select(pause => (long)pause.TotalMilliseconds);
            return round.Concat(own).Where(pause => pause < move.Draw).Order().Select(pause => With(moves, index, move with { Draw = pause }));
        }

        var text = Show.Value(value);
        var alike = Enumerable.Range(index, moves.Length - index).Where(i => run.Played[i].Values is { IsFixed: false } && Show.Value(run.Played[i].Value) == text).ToList();
        return (values is { IsFixed: false } ? values.SamplePool.Distinct : [])
            .Select(other => (other.Draw, Text: Show.Value(other.Value)))
            .Where(other => other.Text.Length < text.Length || (other.Text.Length == text.Length && string.CompareOrdinal(other.Text, text) < 0))
            .OrderBy(other => other.Text.Length).ThenBy(other => other.Text, StringComparer.Ordinal).Take(MaxPlainer)
            .SelectMany(other => new[]
            {
                With(moves, index, move with { Draw = other.Draw }),
                [.. moves.Select((each, i) => alike.Contains(i) ? each with { Draw = other.Draw } : each)],
            }.Take(alike.Count > 1 ? 2 : 1));
    }
}
