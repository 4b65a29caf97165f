namespace Ferp.Tests.Properties.Model;

/// <summary>The model: what a store should do with a schedule of moves, written the plain, recursive way.</summary>
public sealed class Spec
{
    private readonly List<string> trace = [];
    private readonly Queue<Action> turns = [];
    private readonly List<(Plan Plan, Owner[] Owners)> pending = [];
    private readonly List<Owner> owners = [];

    public static List<string> Trace(Move[] moves)
    {
        var spec = new Spec();
        foreach (var move in moves)
        {
            spec.Make(move);
            while (spec.turns.TryDequeue(out var turn))
            {
                turn();
            }
        }

        return spec.trace;
    }

    private void Make(Move move)
    {
        if (move.Kind == MoveKind.Dispatch)
        {
            Run(new(Op.Act, move.Index, [move.Plan]), []);
        }
        else if (pending.Count > 0)
        {
            var index = move.Index % pending.Count;
            var (plan, within) = pending[index];
            pending.RemoveAt(index);
            Run(move.Kind == MoveKind.Complete ? plan.Then : plan with { Op = Op.ThunkThrows }, within);
        }
    }

    private void Run(Plan plan, Owner[] within)
    {
        if (within.Any(owner => owner.Cancelled))
        {
            return;
        }

        switch (plan.Op)
        {
            case Op.Act:
                trace.Add($"act {plan.Id}");
                Run(plan.Then, []);
                break;
            case Op.Batch:
                System.Array.ForEach(plan.Parts, part => Run(part, within));
                break;
            case Op.Thunk:
                trace.Add($"thunk {plan.Id}");
                Run(plan.Then, within);
                break;
            case Op.Later:
                turns.Enqueue(() => Run(plan.Then, within));
                break;
            case Op.Redispatch:
                turns.Enqueue(() => Run(plan with { Op = Op.Act }, []));
                break;
            case Op.Defer or Op.Request:
                trace.Add($"start {plan.Id}");
                pending.Add((plan, within));
                break;
            case Op.ActThrows or Op.ThunkThrows:
                trace.Add($"fault {plan.Id}");
                break;
            case Op.Cancel:
                owners.FindAll(owner => owner.Key == plan.Key).ForEach(owner => owner.Cancelled = true);
                break;
            case Op.Keyed or Op.Latest:
                owners.FindAll(owner => plan.Op == Op.Latest && owner.Key == plan.Key && !within.Contains(owner)).ForEach(owner => owner.Cancelled = true);
                owners.Add(new(plan.Key));
                Run(plan.Then, [.. within, owners[^1]]);
                break;
        }
    }

    private sealed class Owner(int key)
    {
        public int Key => key;

        public bool Cancelled { get; set; }
    }
}
