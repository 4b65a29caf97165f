using System.Runtime.InteropServices;

namespace Ferp.Testing;

/// <summary>Remembers where schedules have been, at three levels of detail, and offers rarely seen places to go on from.</summary>
internal sealed class Frontier
{
    /// <summary>How many parts of a state tell one situation from another.</summary>
    private const int Reach = 48;

    private const int MaxArrivals = 20_000;

    /// <summary>An event, or a request in flight, beside one trait of the state. A race is a rare pair: this answer, in that phase.</summary>
    private readonly SituationCorpus pairs = new();
    private readonly SituationCorpus shapes = new();
    private readonly SituationCorpus states = new();
    private readonly Dictionary<ulong, int> arrivals = [];
    private readonly List<ulong> features = [];
    private (object? State, Fingerprint Print) last;

    /// <summary>Somewhere to go on from, or null to begin afresh.</summary>
    public SituationCorpus.Situation? Pick(int turn, SeededRandom random) => (turn % 8) switch
    {
        1 or 4 or 5 => pairs.Pick(random),
        3 => shapes.Pick(random),
        7 => states.Pick(random),
        _ => null,
    };

    public void Keep(Run run)
    {
        pairs.Keep(run);
        shapes.Keep(run);
        states.Keep(run);
    }

    /// <summary>Notes where a run's last move has taken it.</summary>
    public void Visit(Run run, int choices)
    {
        var (simulation, moves, before) = (run.Simulation, run.Played.Count, last.Print.Exact);
        if (simulation.Queued.Count > 0 || moves == 0)
        {
            return;
        }

        See(simulation.State);
        var around = simulation.Abandoned.Exists(static request => request.WorkInfo!.ServingMatters) ? 1UL : 0;
        foreach (var request in simulation.Requests)
        {
            around += Mark(request);
        }

        foreach (var timer in simulation.Timers)
        {
            around += Mark(timer);
        }

        foreach (var message in simulation.Deliveries)
        {
            around += Mark(message);
        }

        var shape = SeededRandom.Mix(last.Print.Shape, around);
        shapes.Visit(shape, moves, choices);
        states.Visit(SeededRandom.Mix(last.Print.Exact, around), moves, choices);

        // Pairs are many, so they are noted only for an arrival that is new, or quicker than before. Moves that change nothing are all alike.
        var arrival = last.Print.Exact == before ? 0 : Cause(run);
        if (arrivals.Count < MaxArrivals && IsQuickest(SeededRandom.Mix(shape, arrival), moves))
        {
            VisitPairs(simulation, arrival, moves, choices);
        }
    }

    /// <summary>Takes the state that the next move will be compared with.</summary>
    public void See(object? state) => last = ReferenceEquals(state, last.State) ? last : (state, Fingerprint.Of(state, Reach));

    private static ulong Mark(InterceptedWork intercepted) => SeededRandom.Mix((ulong)intercepted.Tag, intercepted.Timer is not null ? 2UL : intercepted.IsServed ? 1UL : 0);

    private static ulong Cause(Run run)
    {
        var (move, _, values, _, _) = run.Played[^1];
        var kind = move.Kind is MoveKind.Input or MoveKind.Emit && values is not null ? run.Session.SamplePoolOf(move)?.KindOf(move.Draw) ?? 0 : 0;
        return ((ulong)kind << 56) ^ ((ulong)(move.Kind + 1) << 48) ^ ((ulong)move.Rule << 24) ^ (uint)move.Tag;
    }

    private void VisitPairs(Simulation simulation, ulong arrival, int moves, int choices)
    {
        features.Clear();
        StateFeatures.Collect(simulation.State, features);
        foreach (var mark in simulation.Requests.Concat(simulation.Timers).Concat(simulation.Deliveries).Select(Mark).Append(arrival).Distinct())
        {
            foreach (var feature in features)
            {
                pairs.Visit(SeededRandom.Mix(mark, feature), moves, choices);
            }
        }
    }

    private bool IsQuickest(ulong arrival, int moves)
    {
        ref var least = ref CollectionsMarshal.GetValueRefOrAddDefault(arrivals, arrival, out var known);
        var quickest = !known || moves < least;
        least = quickest ? moves : least;
        return quickest;
    }
}
