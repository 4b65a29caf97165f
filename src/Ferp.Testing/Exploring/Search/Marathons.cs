namespace Ferp.Testing;

/// <summary>
/// Repeats the last few steps of a schedule hundreds of times, for the bugs that wait for a counter to wrap or a table to fill. One that stops
/// changing the state is given up at once, so the effort goes to the steps that add up.
/// </summary>
internal sealed class Marathons(SeededRandom random)
{
    /// <summary>A search of fewer steps than this keeps strictly to them.</summary>
    public const int FromSteps = 30;

    /// <summary>They get one move in this many.</summary>
    private const int Share = 8;
    private const int MaxLap = 4;
    private const int Glance = 64;

    /// <summary>Every move costs more for each piece of work in flight, so a pile of it ends the marathon.</summary>
    private const int MaxInFlight = 300;

    /// <summary>Limits are round numbers, and what comes just after one is reached matters too.</summary>
    private static readonly int[] Limits = [64, 100, 128, 200, 256, 300, 500, 512, 1000, 1024];

    private readonly HashSet<ulong> states = [];
    private long moves;

    public bool IsDue(Session session) => (moves + Limits[^1] / Share) * Share < session.Moves && random.OneIn(2);

    public void Run(Run run)
    {
        var began = run.Session.Moves;
        var lap = run.Played.Where(static played => !played.Move.IsOwnTurn).TakeLast(1 + random.Below(MaxLap)).Select(static played => played.Move).ToArray();
        var (laps, varies) = (random.OneIn(2) ? Limits[^1] + 2 : Limits[random.Below(Limits.Length)] + random.Below(4) - 2, random.OneIn(2));
        states.Clear();
        for (var i = 0; i < laps && Lap(run, lap, varies) && IsGettingSomewhere(run.Simulation, i); i++)
        {
        }

        moves += run.Session.Moves - began;
    }

    private bool Lap(Run run, Move[] lap, bool varies)
    {
        var made = 0;
        foreach (var move in lap)
        {
            var draw = varies && move.Kind is MoveKind.Input or MoveKind.Emit or MoveKind.Answer ? random.Below(ValueSource.Draws) : move.Draw;
            made += run.PlayLike(move with { Id = 0, Early = 0, Mishap = 0, Draw = draw }) ? 1 : 0;
        }

        run.Drain();
        return made > 0 && run.Verdict is null;
    }

    /// <summary>Whether at least half of the first laps have each led to a new state, or to more work in flight.</summary>
    private bool IsGettingSomewhere(Simulation simulation, int lap)
    {
        const int Trial = 16;
        var inFlight = simulation.Requests.Count + simulation.Timers.Count + simulation.Deliveries.Count;
        if (lap < Trial)
        {
            states.Add(SeededRandom.Mix(Fingerprint.Of(simulation.State, Glance).Exact, (ulong)inFlight));
        }

        return inFlight < MaxInFlight && (lap >= Trial || states.Count * 2 >= lap);
    }
}
