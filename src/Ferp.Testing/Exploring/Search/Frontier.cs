using System.Runtime.InteropServices;

namespace Ferp.Testing;

/// <summary>Remembers where schedules have been, in four ways, and offers rarely seen places to go on from.</summary>
internal sealed class Frontier
{
    /// <summary>How many parts of a state tell one situation from another.</summary>
    private const int Reach = 96;

    private const int MaxArrivals = 20_000;

    /// <summary>An event, or a request in flight, beside one trait of the state. A race is a rare pair: this answer, in that phase.</summary>
    private readonly SituationCorpus pairs = new();

    /// <summary>The value of one field, item or key. One node of a protocol in a new state is a step forward, whatever the others are doing.</summary>
    private readonly SituationCorpus parts = new();
    private readonly SituationCorpus shapes = new();
    private readonly SituationCorpus states = new();
    private readonly Dictionary<ulong, int> arrivals = [];
    private readonly List<ulong> features = [];
    private List<ulong> lastParts = [];
    private List<ulong> olderParts = [];
    private (object? State, Fingerprint Print) last;

    /// <summary>Somewhere to go on from, or null to begin afresh, and whether that schedule is to be noted. Noting takes time.</summary>
    public (SituationCorpus.Situation? From, bool Notes) Pick(int turn, SeededRandom random) => (turn % 10) switch
    {
        0 => (null, true),
        1 or 4 or 7 => (pairs.Pick(random), true),
        2 or 6 => (parts.Pick(random), true),
        3 => (states.Pick(random), true),
        8 => (shapes.Pick(random), true),
        _ => (null, false),
    };

    public void Keep(Run run)
    {
        pairs.Keep(run);
        parts.Keep(run);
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

        if (See(simulation.State))
        {
            for (var i = 0; i < lastParts.Count; i++)
            {
                if (i >= olderParts.Count || lastParts[i] != olderParts[i])
                {
                    parts.Visit(SeededRandom.Mix((ulong)i, lastParts[i]), moves, choices);
                }
            }

            states.Visit(last.Print.Exact, moves, choices);
        }

        var around = simulation.Abandoned.Exists(static request => request.WorkInfo!.ServingMatters) ? 1UL : 0;
        foreach (var request in simulation.Requests)
        {
            around += Mark(request);
        }

        // Which timer is next, and which last, stands for their order.
        var (next, latest) = (default(InterceptedWork), default(InterceptedWork));
        foreach (var timer in simulation.Timers)
        {
            around += Mark(timer);
            (next, latest) = (next?.Timer!.Due <= timer.Timer!.Due ? next : timer, latest?.Timer!.Due > timer.Timer!.Due ? latest : timer);
        }

        around += next is null ? 0 : SeededRandom.Mix((ulong)next.Tag, (ulong)latest!.Tag);
        foreach (var message in simulation.Deliveries)
        {
            around += Mark(message);
        }

        var shape = SeededRandom.Mix(last.Print.Shape, around);
        shapes.Visit(shape, moves, choices);

        // Pairs are many, so they are noted only for an arrival that is new, or quicker than before. Moves that change nothing are all alike.
        var arrival = last.Print.Exact == before ? 0 : Cause(run);
        if (arrivals.Count < MaxArrivals && IsQuickest(SeededRandom.Mix(shape, arrival), moves))
        {
            VisitPairs(simulation, arrival, moves, choices);
        }
    }

    /// <summary>Takes the state that the next move will be compared with, and says whether it is another.</summary>
    public bool See(object? state)
    {
        if (ReferenceEquals(state, last.State))
        {
            return false;
        }

        (lastParts, olderParts) = (olderParts, lastParts);
        lastParts.Clear();
        last = (state, Fingerprint.Of(state, Reach, lastParts));
        return true;
    }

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
