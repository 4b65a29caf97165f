using System.Runtime.InteropServices;

namespace Ferp.Testing;

/// <summary>Remembers where schedules have been, at three levels of detail, and offers rarely seen places to go on from.</summary>
internal sealed class Frontier
{
    /// <summary>How many parts of a state tell one situation from another.</summary>
    private const int Reach = 48;

    private const int MaxArrivals = 20_000;

    /// <summary>An event, or a request in flight, beside one trait of the state. A race is a rare pair: this answer, in that phase.</summary>
    private readonly Archive pairs = new();
    private readonly Archive shapes = new();
    private readonly Archive states = new();
    private readonly Dictionary<ulong, int> arrivals = [];
    private readonly List<ulong> traits = [];
    private (object? State, Fingerprint Print) last;

    /// <summary>Somewhere to go on from, or null to begin afresh.</summary>
    public Archive.Situation? Pick(int turn, Dice dice) => (turn % 8) switch
    {
        1 or 4 or 5 => pairs.Pick(dice),
        3 => shapes.Pick(dice),
        7 => states.Pick(dice),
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
        var (stage, moves, before) = (run.Stage, run.Played.Count, last.Print.Exact);
        if (stage.Queued.Count > 0 || moves == 0)
        {
            return;
        }

        See(stage.State);
        var around = stage.Abandoned.Exists(static request => request.Profile!.ServingMatters) ? 1UL : 0;
        foreach (var request in stage.Requests)
        {
            around += Mark(request);
        }

        foreach (var timer in stage.Timers)
        {
            around += Mark(timer);
        }

        var shape = Dice.Mix(last.Print.Shape, around);
        shapes.Visit(shape, moves, choices);
        states.Visit(Dice.Mix(last.Print.Exact, around), moves, choices);

        // Pairs are many, so they are noted only for an arrival that is new, or quicker than before. Moves that change nothing are all alike.
        var arrival = last.Print.Exact == before ? 0 : Cause(run);
        if (arrivals.Count < MaxArrivals && IsQuickest(Dice.Mix(shape, arrival), moves))
        {
            traits.Clear();
            Traits.Collect(stage.State, traits);
            foreach (var mark in stage.Requests.Concat(stage.Timers).Select(Mark).Append(arrival).Distinct())
            {
                traits.ForEach(trait => pairs.Visit(Dice.Mix(mark, trait), moves, choices));
            }
        }
    }

    /// <summary>Takes the state that the next move will be compared with.</summary>
    public void See(object? state) => last = ReferenceEquals(state, last.State) ? last : (state, Fingerprint.Of(state, Reach));

    private static ulong Mark(Held held) => Dice.Mix((ulong)held.Tag, held.Timer is not null ? 2UL : held.IsServed ? 1UL : 0);

    private static ulong Cause(Run run)
    {
        var (move, _, values, _, _) = run.Played[^1];
        var kind = move.Kind is MoveKind.Input or MoveKind.Emit && values is not null ? run.Session.PaletteOf(move)?.KindOf(move.Draw) ?? 0 : 0;
        return ((ulong)kind << 56) ^ ((ulong)(move.Kind + 1) << 48) ^ ((ulong)move.Rule << 24) ^ (uint)move.Tag;
    }

    private bool IsQuickest(ulong arrival, int moves)
    {
        ref var least = ref CollectionsMarshal.GetValueRefOrAddDefault(arrivals, arrival, out var known);
        var quickest = !known || moves < least;
        least = quickest ? moves : least;
        return quickest;
    }
}
