namespace Ferp.Testing;

// Timers, and what happens when the outside leaves the store alone.
internal sealed partial class Run
{
    /// <summary>How long a store that is never quiet is left alone before a property counts as having come to hold.</summary>
    private const int Lull = 20;

    /// <summary>Answers and fires what is in flight, oldest first, until all is quiet.</summary>
    public Run Settle(int maxMoves)
    {
        Drain();
        for (var i = 0; i < maxMoves && Verdict is null && !Simulation.IsQuiet; i++)
        {
            GoOn(0);
        }

        return this;
    }

    /// <summary>Ends the schedule, by seeing whether what must come to hold does.</summary>
    public Run Conclude()
    {
        Drain();
        if (!Session.Has(RuleKind.Eventually) || Verdict is not null)
        {
            return this;
        }

        var (waiting, moves) = (Session.RulesOf(RuleKind.Eventually).ToList(), Played.Count);
        for (var i = 0; Verdict is null; i++)
        {
            if (Simulation.IsQuiet || i >= Lull)
            {
                waiting.RemoveAll(rule => Simulation.PropertyChecker.Test(rule) is null);
            }

            if (waiting.Count == 0)
            {
                break;
            }

            if (i == Session.Patience)
            {
                Simulation.PropertyChecker.GiveUp(waiting[0], moves);
            }
            else if (!GoOn(i) && Simulation.PropertyChecker.Test(waiting[0]) is { } verdict)
            {
                Simulation.PropertyChecker.Find(verdict);
            }
        }

        return this;
    }

    private bool GoOn(long draw)
    {
        var moved = Simulation.Requests.Count > 0 ? Play(Simulation.Requests[0].For(MoveKind.Answer) with { Draw = draw })
            : Soonest() is { } timer && Play(timer.For(MoveKind.Fire));
        Drain();
        return moved;
    }

    private InterceptedWork? Soonest()
    {
        InterceptedWork? soonest = null;
        foreach (var intercepted in Simulation.Timers)
        {
            soonest = soonest is null || intercepted.Timer!.Due < soonest.Timer!.Due ? intercepted : soonest;
        }

        return soonest;
    }

    /// <summary>Fires the timers that are due before a time, each as a move of its own, and says whether the way is then clear.</summary>
    private bool FireUpTo(TimeSpan time, InterceptedWork? goal)
    {
        for (var fired = 0; Soonest() is { } timer && timer.Timer!.Due < time; fired++)
        {
            if (fired == MaxTimersOnTheWay || timer.IsSpared || Simulation.Queued.Count > 0)
            {
                return false;
            }

            Fire(new(MoveKind.Fire), timer);
            Drain();
            if (Verdict is not null || goal is { Timer.IsLive: false })
            {
                return false;
            }
        }

        return true;
    }

    private bool Fire(Move move, InterceptedWork timer)
    {
        Record(new(move, timer));
        timer.Timer!.Fire();
        return EndTurn();
    }

    private bool Pass(Move move)
    {
        var until = Simulation.Clock.Elapsed + TimeSpan.FromMilliseconds(move.Draw);
        if (Simulation.Queued.Count > 0 || until > DateTimeOffset.MaxValue.AddYears(-1) - Session.Scenario.Start || !FireUpTo(until, null)
            || (long)(until - Simulation.Clock.Elapsed).TotalMilliseconds is not (> 0 and var left))
        {
            return false;
        }

        Record(new(move with { Draw = left }));
        Simulation.Clock.Elapsed += TimeSpan.FromMilliseconds(left);
        return EndTurn();
    }
}
