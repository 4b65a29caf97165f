namespace Ferp.Testing;

/// <summary>How a move finds its target.</summary>
internal enum TargetMatching
{
    /// <summary>Among the things that the same move started.</summary>
    Exact,

    /// <summary>Failing that, the oldest of the same name.</summary>
    Loose,

    /// <summary>Its tag is of the whole description, since another process may start things in another order.</summary>
    Token,
}

/// <summary>
/// One schedule, played move by move. It makes only moves that a real store could see, skips any other, and records what it
/// made, so whatever shrinking proposes, the record is a real schedule.
/// </summary>
internal sealed partial class Run
{
    private const int MaxQueuedTurns = 100_000;
    private const int MaxTimersOnTheWay = 128;

    private readonly TargetMatching matching;
    private readonly int[] uses;
    private int resumed;
    private int sinceRest;

    public Run(Session session, PurityEffort effort, TargetMatching matching = TargetMatching.Exact, Action<StoreOptions>? configure = null)
    {
        (Session, this.matching, uses) = (session, matching, new int[session.Scenario.Inputs.Length]);
        Simulation = new(session, effort);
        Simulation.Open(configure);
        EndTurn();
    }

    public Session Session { get; }

    public Simulation Simulation { get; }

    public List<PlayedMove> Played { get; } = new(16);

    /// <summary>How many moves a reader is shown.</summary>
    public int Length { get; private set; }

    public Verdict? Verdict => Simulation.PropertyChecker.Verdict;

    /// <summary>The moves that lead to the verdict, or all of them.</summary>
    public Move[] Moves()
    {
        var moves = new Move[Verdict?.Moves ?? Played.Count];
        for (var i = 0; i < moves.Length; i++)
        {
            moves[i] = Played[i].Move;
        }

        return moves;
    }

    public Run Play(ReadOnlySpan<Move> moves)
    {
        foreach (var move in moves)
        {
            Play(move);
        }

        return this;
    }

    /// <summary>Makes a move if it can be made, and says whether it was.</summary>
    public bool Play(Move move)
    {
        while (Verdict is null && Simulation.Queued.TryPeek(out var next))
        {
            var isRoll = next.Subject is RandomRequest;
            if (move.Kind is MoveKind.Resume || (move.Kind is MoveKind.Roll && isRoll))
            {
                Resume(move);
                return true;
            }

            if (move.Early > 0 && resumed >= move.Early - 1)
            {
                break;
            }

            Resume(default);
        }

        return Verdict is null && move.Kind switch
        {
            MoveKind.Input => Input(move),
            MoveKind.Fire => Find(Simulation.Timers, move) is { IsSpared: false } timer && FireUpTo(timer.Timer!.Due, timer) && Fire(move, timer),
            MoveKind.Pass => Pass(move),
            MoveKind.Answer or MoveKind.Lose => Find(Simulation.Requests, move) is { } request && End(move, request),
            MoveKind.Serve => (Find(Simulation.Abandoned, move, TargetMatching.Exact) ?? Find(Simulation.Requests, move) ?? Find(Simulation.Abandoned, move))
                is { IsServed: false } request && End(move, request),
            MoveKind.Fail when Find(Simulation.Requests, move) is { } request => End(move, request),
            MoveKind.Emit or MoveKind.Fail or MoveKind.End => Find(Simulation.Sources, move) is { } source && Raise(move, source),
            _ => false,
        };
    }

    /// <summary>Lets the store take the turns that it has queued.</summary>
    public void Drain()
    {
        while (Verdict is null && Simulation.Queued.Count > 0)
        {
            Resume(default);
        }
    }

    private void Resume(Move roll)
    {
        var next = Simulation.Queued.Dequeue();
        resumed++;
        if (++sinceRest > MaxQueuedTurns)
        {
            Simulation.PropertyChecker.Find(new(
                FailureKind.Fault,
                Names.Of(next.Subject!),
                "The store never rests",
                $"It has queued {Show.Count(MaxQueuedTurns, "turn")} for itself in a row. Put a Delay in a loop that is meant to go on."));
            return;
        }

        if (next.Subject is RandomRequest range)
        {
            // The ends of a range are where the bugs are, so they come up often.
            var values = ValueSource.By(draw => draw % 8 == 0 ? range.Min : draw % 8 == 1 ? range.Max - 1 : BuiltInAnswers.Random(range, SeededRandom.Mix((ulong)draw, 0)));
            next.Answer = values[roll.Draw];
            Record(new(new(MoveKind.Roll) { Id = roll.Kind is MoveKind.Roll ? roll.Id : 0, Draw = roll.Draw }, next, values, next.Answer));
        }

        Simulation.AddToJournal(JournalEntryKind.Queued, next);
        if (next.Subject is DeadlineSub)
        {
            // Inside a turn, so that it has its cleanup before its own step can stop it.
            Simulation.Store.Post(next.StartOverdue);
        }
        else if (next.Source is { } job)
        {
            job.Sub.Start(job);
        }
        else if (next.WorkInfo is null)
        {
            next.Wait!.Run();
        }
        else
        {
            next.WorkInfo.Answered++;
            next.Wait!.Succeed(next.Answer);
        }

        EndTurn();
    }

    private void Record(PlayedMove played)
    {
        var move = played.Move;
        if (played.Target is { } target && move.Kind is not MoveKind.Roll)
        {
            (move.Birth, move.Ordinal, move.Tag) = (target.Birth, target.Ordinal, target.Tag);
        }

        move.Id = move.Id == 0 ? Session.NewId() : move.Id;
        move.Draw = move.Kind is MoveKind.Pass || played.Values is { IsFixed: false } || move.Kind is MoveKind.Lose ? move.Draw : 0;
        move.Early = Simulation.Queued.Count > 0 && move.Kind is not MoveKind.Roll ? resumed + 1 : 0;
        (resumed, Length) = (0, move.Kind is MoveKind.Roll ? Length : Length + 1);
        Played.Add(played with { Move = move });
        Simulation.Begin(move);
        Session.Moves++;
    }

    private bool EndTurn()
    {
        Simulation.Sweep();
        if (Simulation.Queued.Count == 0)
        {
            sinceRest = 0;
            Simulation.PropertyChecker.Rested();
        }

        return true;
    }
}
