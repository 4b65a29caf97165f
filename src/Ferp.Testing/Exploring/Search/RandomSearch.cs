namespace Ferp.Testing;

/// <summary>Plays random schedules. Half begin afresh, and half go on from a situation that few others have reached.</summary>
internal sealed class RandomSearch(Session session, Dice dice, int steps, Scrutiny scrutiny)
{
    /// <summary>How many parts of a state tell one situation from another.</summary>
    private const int Reach = 48;

    /// <summary>How many moves, beyond its steps, a schedule gets for what is in flight to finish.</summary>
    private const int WindDown = 20;

    private const int MaxMovesPerStep = 16;

    private readonly Archive shapes = new();
    private readonly Archive states = new();
    private readonly List<Move> moves = [];
    private readonly List<long> draws = [];
    private (object? State, Fingerprint Print) last;
    private int count;

    public Run Next()
    {
        var run = new Run(session, scrutiny);
        var turn = count++ % 8;
        var from = (turn is 1 or 3 or 5 ? shapes : turn is 7 ? states : null)?.Pick(dice);
        var choices = from?.Choices ?? 0;
        draws.Clear();
        foreach (var move in from is null ? [] : from.Way.AsSpan(0, Math.Min(from.Moves, from.Way.Length)))
        {
            run.Play(move);
            if (move is { Kind: MoveKind.Input or MoveKind.Emit, Draw: > 0 })
            {
                draws.Add(move.Draw);
            }
        }

        // Stopping early matters: what the outside did last is often what is left wrong once all is quiet.
        var mood = new Mood(dice, draws);
        var until = dice.OneIn(2) ? steps : choices + 1 + dice.Below(Math.Max(1, steps - choices));
        var shifts = dice.OneIn(2);
        while (choices < Math.Min(until, steps) && run.Played.Count < 256 + (steps * MaxMovesPerStep) && Choose(run, mood, outside: true, ref choices))
        {
            if (turn % 2 == 1 || turn == 0)
            {
                Visit(run, choices);
            }

            if (shifts && dice.OneIn(6))
            {
                mood.Shift();
            }
        }

        for (until = choices + WindDown; choices < until && !IsOver(run) && Choose(run, mood, outside: false, ref choices);)
        {
        }

        if (session.Has(RuleKind.Quiet) && !run.Settle(steps + WindDown).Stage.IsQuiet)
        {
            session.Coverage.Restless++;
        }

        run.Conclude();
        shapes.Keep(run);
        states.Keep(run);
        return run;
    }

    private bool IsOver(Run run) =>
        run.Stage.IsQuiet && (!run.Stage.Abandoned.Exists(static request => request.Profile!.ServingMatters) || dice.OneIn(3));

    private bool Choose(Run run, Mood mood, bool outside, ref int choices)
    {
        run.List(moves, outside, leaps: outside && dice.OneIn(4));
        if (moves.Count == 0)
        {
            return false;
        }

        var move = mood.Pick(moves);
        choices += move.Kind < MoveKind.Roll ? 1 : 0;
        run.Play(move);
        return run.Verdict is null;
    }

    private void Visit(Run run, int choices)
    {
        var stage = run.Stage;
        if (stage.Queued.Count > 0)
        {
            return;
        }

        if (stage.State is var state && !ReferenceEquals(state, last.State))
        {
            last = (state, Fingerprint.Of(state, Reach));
        }

        var around = stage.Abandoned.Exists(static request => request.Profile!.ServingMatters) ? 1UL : 0;
        foreach (var request in stage.Requests)
        {
            around += Dice.Mix((ulong)request.Tag, request.IsServed ? 1UL : 0);
        }

        foreach (var timer in stage.Timers)
        {
            around += Dice.Mix((ulong)timer.Tag, 2);
        }

        shapes.Visit(Dice.Mix(last.Print.Shape, around), run.Played.Count, choices);
        states.Visit(Dice.Mix(last.Print.Exact, around), run.Played.Count, choices);
    }
}
