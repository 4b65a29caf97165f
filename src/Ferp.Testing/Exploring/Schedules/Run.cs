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

    private readonly int[] uses;
    private TargetMatching matching;
    private int sinceRest;
    private int allRolls;

    /// <param name="session">What the runs of its search share.</param>
    /// <param name="effort">How hard it looks for impure actions.</param>
    /// <param name="matching">How a move finds its target.</param>
    /// <param name="configure">Adds to the options of its stores.</param>
    /// <param name="leavesTimeOpen">Has no pauses, and fires any timer that some pauses would have let be next.</param>
    /// <param name="log">Empty lists for it to fill.</param>
    public Run(Session session, PurityEffort effort, TargetMatching matching = TargetMatching.Exact, Action<StoreOptions>? configure = null, bool leavesTimeOpen = false, RunLog? log = null)
    {
        (Session, this.matching, uses) = (session, matching, new int[session.Scenario.Inputs.Length]);
        Log = log ?? new();
        Played = Log.Played;
        Simulation = new(session, effort, configure, Log) { Zone = leavesTimeOpen ? new() : null };
        Simulation.StartHost();
        EndTurn();
    }

    public Session Session { get; }

    public Simulation Simulation { get; }

    public RunLog Log { get; }

    public List<PlayedMove> Played { get; }

    /// <summary>How many moves a reader is shown.</summary>
    public int Length { get; private set; }

    /// <summary>How many queued turns the store has taken since the last move.</summary>
    public int Resumed { get; private set; }

    /// <summary>How many random numbers it has drawn since the last move that a reader is shown.</summary>
    public int Rolls { get; private set; }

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
        Session.Spend();
        while (Verdict is null && Simulation.Queued.TryPeek(out var next))
        {
            if (move.Kind is MoveKind.Resume || (move.Kind is MoveKind.Roll && next.Subject is RandomRequest))
            {
                Resume(move);
                return true;
            }

            if (move.Early > 0 && Resumed >= move.Early - 1)
            {
                break;
            }

            Resume(default);
        }

        Simulation.Luck.Open(move);
        var isMade = Verdict is null && move.Kind switch
        {
            MoveKind.Input => Input(move),
            MoveKind.Fire => Find(Simulation.Timers, move) is { IsSpared: false } timer && ClearWayTo(timer) && Fire(move, timer),
            MoveKind.Pass => Pass(move),
            MoveKind.Crash => Crash(move),
            MoveKind.Answer or MoveKind.Lose or MoveKind.Stray => Find(Simulation.Requests, move) is { } request && End(move, request),
            MoveKind.Serve => (Find(Simulation.Abandoned, move, TargetMatching.Exact) ?? Find(Simulation.Requests, move) ?? Find(Simulation.Abandoned, move))
                is { IsServed: false } request && End(move, request),
            MoveKind.Fail when Find(Simulation.Requests, move) is { } request => End(move, request),
            MoveKind.Emit or MoveKind.Fail or MoveKind.End => Find(Simulation.Sources, move) is { } source && Raise(move, source),
            MoveKind.Deliver or MoveKind.Drop => Find(Simulation.Deliveries, move) is { } message && Deliver(move, message),
            _ => false,
        };
        Simulation.Luck.Close();
        return isMade;
    }

    /// <summary>Makes a move like one that has been made, on the oldest thing of the same name.</summary>
    public bool PlayLike(Move move)
    {
        (var own, matching) = (matching, TargetMatching.Loose);
        var isMade = Play(move);
        matching = own;
        return isMade;
    }

    public void AddTo(StateHasher hasher)
    {
        var inputs = Session.Scenario.Inputs;
        hasher.Add(uses.Select((used, rule) => inputs[rule].Times == int.MaxValue ? 0 : used).ToArray());
        hasher.Add(HasJustPaused);
        Simulation.AddTo(hasher);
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
        Resumed++;
        Session.Spend();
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
            // Where nothing says which number it is, only the first is the least, since an app may draw until it gets another.
            var (values, draw) = (Session.ValuesOf(range), roll.Kind is MoveKind.Roll ? roll.Draw : allRolls == 0 ? 0 : (allRolls * 8L) + 2);
            (next.Answer, allRolls) = (values[draw], allRolls + 1);
            Record(new(new(MoveKind.Roll) { Id = roll.Kind is MoveKind.Roll ? roll.Id : 0, Draw = draw }, next, values, next.Answer));
        }

        Simulation.AddToJournal(JournalEntryKind.Queued, next);
        if (next.Subject is DeadlineSub)
        {
            // Inside a turn, so that it has its cleanup before its own step can stop it.
            next.Store!.Post(next.StartOverdue);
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
        ref var move = ref played.Move;
        if (played.Target is { } target && move.Kind is not MoveKind.Roll)
        {
            (move.Birth, move.Ordinal, move.Tag) = (target.Birth, target.Ordinal, target.Tag);
        }

        move.Id = move.Id == 0 ? Session.NewId() : move.Id;
        move.Draw = move.Kind is MoveKind.Pass or MoveKind.Crash or MoveKind.Lose || played.Values is { IsFixed: false } ? move.Draw : 0;
        move.Early = Simulation.Queued.Count > 0 && move.Kind is not MoveKind.Roll ? Resumed + 1 : 0;
        (Resumed, Length, Rolls) = move.Kind is MoveKind.Roll ? (0, Length, Rolls + 1) : (0, Length + 1, 0);
        Played.Add(played);
        Simulation.Zone?.Move(move.Kind is MoveKind.Fire ? played.Target : null, isAtOnce: move.Early > 0 || move.Kind is MoveKind.Roll);
        Simulation.Begin(move, played.Target);
        Session.Moves++;
    }

    private bool EndTurn()
    {
        if (Simulation.Luck.IsOpen)
        {
            Simulation.Luck.Close(ref System.Runtime.InteropServices.CollectionsMarshal.AsSpan(Played)[^1].Move);
        }

        Simulation.EndTurn();
        if (Simulation.Queued.Count == 0)
        {
            sinceRest = 0;
            Simulation.PropertyChecker.Rested();
        }

        return true;
    }
}
