using Ferp.Functional;
using Ferp.StateMachines;

namespace Ferp.DevTools;

/// <summary>
/// Follows each instance of a machine from its first move. Its phase is read from every later state, since an action may
/// set it, or remove its child, without a move.
/// </summary>
internal sealed class MachineTracker(Secrets secrets, NodeBuilder builder)
{
    private const int MaxMachines = 50;
    private const int MaxInstances = 200;
    private const int MaxMovesPerStep = 100;

    private readonly List<IMachine> machines = [];
    private readonly List<Instance> instances = [];
    private long lastInstance;

    public List<Chart> Charts { get; } = [];

    /// <summary>For each instance that is there, under its key: its chart, its place and its phase.</summary>
    public Node? Phases { get; private set; }

    /// <summary>Whether a limit has kept any move out.</summary>
    public bool OmitsMoves { get; private set; }

    public (List<Move> Moves, List<Change> Changes) Follow(Occurrence step)
    {
        List<Move> moves = [];
        var all = Transitions.Of(step);
        OmitsMoves |= all.Count > MaxMovesPerStep;
        foreach (var move in all.Take(MaxMovesPerStep))
        {
            if (!secrets.Covers(move.To.GetType()) && !Members.IsMarked(move.To.GetType()) && InstanceOf(move) is { } instance)
            {
                moves.Add(new(instance.Key, move.Machine.IndexOf(move)) { From = Print(move.From), Trigger = Print(move.Trigger), To = Print(move.To) });
            }
        }

        if (machines.Count == 0)
        {
            return (moves, []);
        }

        instances.RemoveAll(instance => !instance.TryFollow(step.Value));
        var before = Phases;
        Phases = new(NodeKind.Record, null, null, items: [.. instances.Select(instance => instance.Node!)]);
        return (moves, Change.Between(before, Phases));
    }

    // Charts go by what ToString gives, so phases must too.
    private static string Print(object value) => Secrets.Clip($"{value}")!;

    private Instance? InstanceOf(Transition move)
    {
        var known = instances.Find(instance => instance.First.Machine == move.Machine && instance.First.Place == move.Place);
        if (known is not null || instances.Count >= MaxInstances)
        {
            OmitsMoves |= known is null;
            return known;
        }

        if (!machines.Contains(move.Machine) && machines.Count < MaxMachines)
        {
            machines.Add(move.Machine);
            Charts.Add(ChartLayout.Of((IGraphedMachine)move.Machine));
        }

        if (machines.IndexOf(move.Machine) is >= 0 and var chart)
        {
            instances.Add(known = new($"{++lastInstance}", move, chart, builder.Label(move.Place) ?? ""));
        }

        OmitsMoves |= known is null;
        return known;
    }

    private sealed class Instance(string key, Transition first, int chart, string place)
    {
        private object? phase;

        public string Key => key;

        public Transition First => first;

        public Node? Node { get; private set; }

        public bool TryFollow(object? state)
        {
            try
            {
                if (first.PhaseIn(state) is not { } now)
                {
                    return false;
                }

                Node = now.Equals(phase) ? Node : new(NodeKind.Record, key, $"{chart}", items:
                    [new(NodeKind.String, "place", null, place), new(NodeKind.String, "phase", null, Print(now))]);
                phase = now;
                return true;
            }
            catch (Exception)
            {
                // A lens may throw on a state that its machine has no part in.
                return false;
            }
        }
    }
}
