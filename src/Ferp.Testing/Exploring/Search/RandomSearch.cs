namespace Ferp.Testing;

/// <summary>Plays random schedules. Some begin afresh, some go on from a situation that few others have reached, and a few are marathons.</summary>
internal sealed class RandomSearch(Session session, SeededRandom random, int steps, PurityEffort effort)
{
    /// <summary>How many moves, beyond its steps, a schedule gets for what is in flight to finish.</summary>
    private const int WindDown = 20;

    private const int MaxMovesPerStep = 16;

    /// <summary>The first schedules are all fresh, since there is little yet to go on from.</summary>
    private const int WarmUp = 6;

    /// <summary>After them, ever fewer are fresh whatever the frontier offers: half, by this many schedules.</summary>
    private const int HalfFreshAt = 50;

    private readonly Frontier frontier = new();
    private readonly List<Move> moves = [];
    private Run? last;
    private int count;
    private long steadies;

    /// <summary>What repeats a few steps hundreds of times, if any schedule is to.</summary>
    public Marathons? Marathons { get; init; }

    /// <summary>Plays a schedule. The run before it is of no more use, unless that failed.</summary>
    public Run Next()
    {
        var run = last = new Run(session, effort, log: last is { Verdict: null } ? last.Log.Cleared() : null);
        var isMarathon = Marathons?.IsDue(session) == true;

        // A bug that a healthy network shows is shown soon or not at all, so the gap between steady schedules grows by one each time.
        var isSteady = count == steadies * (steadies + 1) / 2;
        var (from, notes) = isSteady || count < WarmUp || random.Below(count + HalfFreshAt) < HalfFreshAt ? (null, !isSteady) : frontier.Pick(count, random);
        (count, steadies) = (count + 1, isSteady ? steadies + 1 : steadies);
        var choices = from?.Choices ?? 0;
        run.Play(from is null ? [] : from.Way.AsSpan(0, Math.Min(from.Moves, from.Way.Length)));
        frontier.See(run.Simulation.State);

        // Stopping early matters: what the outside did last is often what is left wrong once all is quiet.
        var picker = new MovePicker(random, run, isSteady ? Pacing.Steady : null);
        var until = isMarathon ? choices + 1 + random.Below(8) : random.OneIn(2) ? steps : choices + 1 + random.Below(Math.Max(1, steps - choices));
        var shifts = !isSteady && random.OneIn(2);
        while (choices < Math.Min(until, steps) && run.Played.Count < 256 + (steps * MaxMovesPerStep) && Choose(run, picker, outside: true, ref choices))
        {
            if (notes)
            {
                frontier.Visit(run, choices);
            }

            if (shifts && random.OneIn(6))
            {
                picker.Shift();
            }
        }

        frontier.Keep(run);
        if (isMarathon)
        {
            Marathons!.Run(run);
            picker.Shift();
            for (until = choices + random.Below(8); choices < until && Choose(run, picker, outside: true, ref choices);)
            {
            }
        }

        for (until = choices + WindDown; choices < until && !IsOver(run) && Choose(run, picker, outside: false, ref choices);)
        {
        }

        if (session.Has(RuleKind.Quiet) && !run.Settle(steps + WindDown + (isMarathon ? run.Simulation.Requests.Count : 0)).Simulation.IsQuiet)
        {
            session.Coverage.Quiet.Restless++;
        }

        return run.Conclude();
    }

    private bool IsOver(Run run) =>
        run.Simulation.IsSettled && (!run.Simulation.Abandoned.Exists(static request => request.WorkInfo!.ServingMatters) || random.OneIn(3));

    private bool Choose(Run run, MovePicker picker, bool outside, ref int choices)
    {
        run.List(moves, outside, leaps: outside && random.OneIn(4));
        if (moves.Count == 0)
        {
            return false;
        }

        var move = picker.Pick(moves);
        choices += move.IsOwnTurn ? 0 : 1;
        run.Play(move);
        return run.Verdict is null;
    }
}
