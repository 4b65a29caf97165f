namespace Ferp.Testing;

// Timers, pauses and crashes.
internal sealed partial class Run
{
    public bool HasJustPaused => Played is [.., { Move.Kind: MoveKind.Pass }];

    /// <summary>The same schedule as one that left time open, with the pauses that it needs.</summary>
    public Run WithRealTimes(PurityEffort effort)
    {
        var (run, times) = (new Run(Session, effort), Simulation.Zone!.Times());
        for (var i = 0; i < Played.Count && times is not null; i++)
        {
            var move = Played[i].Move;
            if (move.Early == 0 && !move.IsOwnTurn)
            {
                run.Drain();
                var due = move.Kind is MoveKind.Fire ? run.Find(run.Simulation.Timers, move)?.Timer!.Due : null;
                if (times[i] > run.Simulation.Clock.Elapsed && !(times[i] <= due))
                {
                    run.Play(new Move(MoveKind.Pass) { Draw = Pauses.Draw(times[i] - run.Simulation.Clock.Elapsed), MayOverrun = true });
                }
            }

            run.Play(move);
        }

        run.Drain();
        return run;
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

    private bool ClearWayTo(InterceptedWork timer) => Simulation.Zone?.CanFire(timer) ?? FireUpTo(timer.Timer!.Due - TimerZone.Slack, timer);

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
        Simulation.Luck.Open(move);
        Record(new(move, timer));
        Simulation.Host.Fire(timer);
        return EndTurn();
    }

    private bool Pass(Move move)
    {
        var until = Simulation.Clock.Elapsed + TimeSpan.FromMilliseconds(move.Draw);
        if (Simulation.Queued.Count > 0 || !HasRoomFor(move) || !FireUpTo(move.MayOverrun ? until - TimerZone.Slack : until, null)
            || (long)(until - Simulation.Clock.Elapsed).TotalMilliseconds is not (> 0 and var left))
        {
            return false;
        }

        Simulation.Luck.Open(default);
        Record(new(move with { Draw = left, Choice = 0, Mishap = 0 }));
        Simulation.Clock.Elapsed += TimeSpan.FromMilliseconds(left);
        return EndTurn();
    }

    private bool Crash(Move move)
    {
        if (!Simulation.Crashes.MayCrash || !HasRoomFor(move))
        {
            return false;
        }

        Simulation.Luck.Close();
        Record(new(move with { Choice = 0, Mishap = 0 }));
        Simulation.Crashes.Crash(TimeSpan.FromMilliseconds(move.Draw));
        return EndTurn();
    }

    private bool HasRoomFor(in Move pause) => Simulation.Clock.Elapsed + TimeSpan.FromMilliseconds(pause.Draw) <= DateTimeOffset.MaxValue.AddYears(-1) - Session.Scenario.Start;
}
