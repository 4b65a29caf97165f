namespace Ferp.Testing;

// Which moves can be made.
internal sealed partial class Run
{
    /// <summary>Lists the moves that can be made now, without their draws.</summary>
    /// <param name="moves">Filled with them.</param>
    /// <param name="outside">Whether to list what callers, sources and idle time do, beside what is in flight.</param>
    /// <param name="leaps">Whether to list moves that first fire the timers on their way.</param>
    /// <param name="everyGap">Whether to list a pause into each gap between timers.</param>
    public void List(List<Move> moves, bool outside, bool leaps, bool everyGap = false)
    {
        moves.Clear();
        if (Verdict is not null)
        {
            return;
        }

        var queued = Simulation.Queued.TryPeek(out var next);
        foreach (var request in Simulation.Requests)
        {
            if (CanAct(request))
            {
                ListEnds(moves, request);
            }
        }

        var soonest = Soonest()?.Timer!.Due;
        foreach (var timer in Simulation.Timers)
        {
            if (CanAct(timer) && !timer.IsSpared && (Simulation.Zone?.CanFire(timer) ?? (timer.Timer!.Due <= soonest + TimerZone.Slack || (leaps && !queued))))
            {
                moves.Add(timer.For(MoveKind.Fire));
            }
        }

        foreach (var request in Simulation.Abandoned)
        {
            if (request.WorkInfo!.ServingMatters && !queued && IsInTurn(request, MoveKind.Serve))
            {
                moves.Add(request.For(MoveKind.Serve));
            }
        }

        ListDeliveries(moves);
        if (outside)
        {
            ListOutside(moves);
            ListCrashes(moves);
        }

        if (queued)
        {
            foreach (ref var move in System.Runtime.InteropServices.CollectionsMarshal.AsSpan(moves))
            {
                move.Early = Resumed + 1;
            }

            moves.Insert(0, new(next!.Subject is RandomRequest ? MoveKind.Roll : MoveKind.Resume));
        }
        else if (outside && Simulation.Zone is null)
        {
            ListPauses(moves, soonest - Simulation.Clock.Elapsed, leaps, everyGap);
        }
    }

    private static bool IsFirstInLane(List<InterceptedWork> all, InterceptedWork work) => work.Lane is not { } lane || all.Find(other => lane.Equals(other.Lane)) == work;

    private void ListEnds(List<Move> moves, InterceptedWork request)
    {
        var canEnd = IsInTurn(request, MoveKind.Answer);
        if (canEnd)
        {
            moves.Add(request.For(MoveKind.Answer));
        }

        if (request is { IsServed: false, WorkInfo.ServingMatters: true } && IsInTurn(request, MoveKind.Serve))
        {
            moves.Add(request.For(MoveKind.Serve));
        }

        foreach (var rule in request.IsSpared || !canEnd ? [] : request.WorkInfo!.Disruptions)
        {
            if (Session.Scenario.Disruptions[rule].Kind is var kind && (kind is MoveKind.Lose || !request.IsServed))
            {
                moves.Add(request.For(kind, rule));
            }

            if (kind is MoveKind.Lose && request is { IsServed: false, WorkInfo.ServingMatters: true })
            {
                moves.Add(request.For(MoveKind.Stray, rule));
            }
        }
    }

    private void ListDeliveries(List<Move> moves)
    {
        foreach (var message in Simulation.Deliveries)
        {
            if (IsFirstInLane(Simulation.Deliveries, message))
            {
                moves.Add(message.For(MoveKind.Deliver));
                if (message.Subject is Delivery { MayDrop: true })
                {
                    moves.Add(message.For(MoveKind.Drop));
                }
            }
        }
    }

    private void ListCrashes(List<Move> moves)
    {
        foreach (var down in !Simulation.Crashes.MayCrash ? [] : Simulation.Zone is null ? Pauses.Outages(Simulation) : [TimeSpan.Zero])
        {
            moves.Add(new(MoveKind.Crash) { Draw = Pauses.Draw(down) });
        }
    }

    private void ListOutside(List<Move> moves)
    {
        for (var rule = 0; rule < uses.Length; rule++)
        {
            if (Allows(rule))
            {
                moves.Add(new(MoveKind.Input) { Rule = rule });
            }
        }

        foreach (var source in Simulation.Sources)
        {
            if (CanAct(source))
            {
                foreach (var rule in source.WorkInfo!.Emitters)
                {
                    moves.Add(source.For(MoveKind.Emit, rule));
                }

                foreach (var rule in source.WorkInfo.Disruptions)
                {
                    moves.Add(source.For(Session.Scenario.Disruptions[rule].Kind, rule));
                }
            }
        }
    }

    private void ListPauses(List<Move> moves, TimeSpan? gap, bool leaps, bool everyGap)
    {
        // Stopping just short of a timer lets one that is started then fire after it, however short that one is.
        Add([gap.GetValueOrDefault() - TimeSpan.FromMilliseconds(1)]);
        Add(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(Session.Spells));
        Add(Pauses.Given(Session));
        Add(everyGap && gap is not null && !HasJustPaused ? [.. Pauses.IntoEachGap(Simulation, gap.Value)] : []);

        void Add(ReadOnlySpan<TimeSpan> pauses)
        {
            foreach (var pause in pauses)
            {
                if (pause.TotalMilliseconds >= 1 && (leaps || !(pause > gap)))
                {
                    moves.Add(new(MoveKind.Pass) { Draw = Pauses.Draw(pause) });
                }
            }
        }
    }

    /// <summary>Requests that keep their order are served after those before them, and ended after them.</summary>
    private bool IsInTurn(InterceptedWork request, MoveKind kind)
    {
        return request.Lane is null || !IsBehind(Simulation.Requests, request, kind);

        static bool IsBehind(List<InterceptedWork> all, InterceptedWork request, MoveKind kind) =>
            all.Exists(other => other.Serial < request.Serial && request.Lane!.Equals(other.Lane) && (kind is not MoveKind.Serve || !other.IsServed));
    }

    private bool Allows(int rule)
    {
        var input = Session.Scenario.Inputs[rule];
        try
        {
            return uses[rule] < input.Times && input.When?.Invoke(Simulation.State, Simulation.World) != false;
        }
        catch (Exception exception)
        {
            Simulation.PropertyChecker.Threw(input.Name, exception);
            return false;
        }
    }

    /// <summary>What the store started after it queued a turn for itself cannot be heard before that turn.</summary>
    private bool CanAct(InterceptedWork intercepted)
    {
        foreach (var turn in Simulation.Queued)
        {
            if (turn.Store == intercepted.Store && !turn.IsDropped)
            {
                return intercepted.Serial < turn.Serial;
            }
        }

        return true;
    }

    /// <summary>Keeps the move's rule if it applies to the target, or else takes the first of its kind that does.</summary>
    private bool Choose(ref Move move, int[] rules)
    {
        var chosen = -1;
        foreach (var rule in rules)
        {
            var fits = move.Kind is MoveKind.Emit || Session.Scenario.Disruptions[rule].Kind == (move.Kind is MoveKind.Stray ? MoveKind.Lose : move.Kind);
            chosen = fits && (chosen < 0 || rule == move.Rule) ? rule : chosen;
        }

        move.Rule = chosen;
        return chosen >= 0;
    }

    private InterceptedWork? Find(List<InterceptedWork> all, in Move move, TargetMatching? narrower = null)
    {
        var (best, score) = ((InterceptedWork?)null, (narrower ?? matching) is TargetMatching.Loose ? 0 : 1);
        foreach (var intercepted in all)
        {
            var sameBirth = intercepted.Birth == move.Birth;
            var alike = matching is TargetMatching.Token ? sameBirth && SeededRandom.Tag(intercepted.ToString()) == move.Tag : intercepted.Tag == move.Tag;
            var fit = (sameBirth, intercepted.Ordinal == move.Ordinal, alike) switch
            {
                (true, true, true) => 4,
                (true, _, true) => narrower is null ? 3 : 0,

                // A mended app may well have added a field to its request.
                (true, true, _) => matching is TargetMatching.Token && narrower is null ? 2 : 0,
                (_, _, true) => 1,
                _ => 0,
            };
            if (fit > score && CanAct(intercepted))
            {
                (best, score) = (intercepted, fit);
            }
        }

        return best;
    }
}
