namespace Ferp.Testing;

// Which moves can be made.
internal sealed partial class Run
{
    private static readonly TimeSpan[] UsualPauses = [TimeSpan.FromSeconds(1), TimeSpan.FromMinutes(1), TimeSpan.FromHours(1), TimeSpan.FromDays(1)];

    /// <summary>Lists the moves that can be made now, without their draws.</summary>
    /// <param name="moves">Filled with them.</param>
    /// <param name="outside">Whether to list what callers, sources and idle time do, beside what is in flight.</param>
    /// <param name="leaps">Whether to list moves that first fire the timers on their way.</param>
    public void List(List<Move> moves, bool outside, bool leaps)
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
            if (CanAct(timer) && !timer.IsSpared && (timer.Timer!.Due == soonest || (leaps && !queued)))
            {
                moves.Add(timer.For(MoveKind.Fire));
            }
        }

        foreach (var request in Simulation.Abandoned)
        {
            if (request.WorkInfo!.ServingMatters && !queued)
            {
                moves.Add(request.For(MoveKind.Serve));
            }
        }

        if (outside)
        {
            ListOutside(moves);
        }

        if (queued)
        {
            foreach (ref var move in System.Runtime.InteropServices.CollectionsMarshal.AsSpan(moves))
            {
                move.Early = resumed + 1;
            }

            moves.Insert(0, new(next!.Subject is RandomRequest ? MoveKind.Roll : MoveKind.Resume));
        }
        else if (outside)
        {
            ListPauses(moves, soonest - Simulation.Clock.Elapsed, leaps);
        }
    }

    private void ListEnds(List<Move> moves, InterceptedWork request)
    {
        moves.Add(request.For(MoveKind.Answer));
        if (request is { IsServed: false, WorkInfo.ServingMatters: true })
        {
            moves.Add(request.For(MoveKind.Serve));
        }

        foreach (var rule in request.IsSpared ? [] : request.WorkInfo!.Disruptions)
        {
            if (Session.Scenario.Disruptions[rule].Kind is var kind && (kind is MoveKind.Lose || !request.IsServed))
            {
                moves.Add(request.For(kind, rule));
            }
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

    private void ListPauses(List<Move> moves, TimeSpan? gap, bool leaps)
    {
        // Stopping just short of a timer lets one that is started then fire after it, however short that one is.
        Add([gap.GetValueOrDefault() - TimeSpan.FromMilliseconds(1)]);
        Add(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(Simulation.Throttles));
        Add(Session.Scenario.Pauses.Length == 0 && Simulation.ReadsClock ? UsualPauses : Session.Scenario.Pauses);

        void Add(ReadOnlySpan<TimeSpan> pauses)
        {
            foreach (var pause in pauses)
            {
                if (pause.TotalMilliseconds >= 1 && (leaps || !(pause > gap)))
                {
                    moves.Add(new(MoveKind.Pass) { Draw = (long)Math.Ceiling(pause.TotalMilliseconds) });
                }
            }
        }
    }

    private bool Allows(int rule)
    {
        var input = Session.Scenario.Inputs[rule];
        try
        {
            return uses[rule] < input.Times && input.When?.Invoke(Simulation.State) != false;
        }
        catch (Exception exception)
        {
            Simulation.PropertyChecker.Threw(input.Name, exception);
            return false;
        }
    }

    /// <summary>What the store started after it queued a turn for itself cannot be heard before that turn.</summary>
    private bool CanAct(InterceptedWork intercepted) => !Simulation.Queued.TryPeek(out var next) || intercepted.Serial < next.Serial;

    /// <summary>Keeps the move's rule if it applies to the target, or else takes the first of its kind that does.</summary>
    private bool Choose(ref Move move, int[] rules)
    {
        var chosen = -1;
        foreach (var rule in rules)
        {
            var fits = move.Kind is MoveKind.Emit || Session.Scenario.Disruptions[rule].Kind == move.Kind;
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
