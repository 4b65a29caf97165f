namespace Ferp.Functional;

/// <summary>Branches that run side by side in one scope, and the cursor that goes on once they have an outcome.</summary>
internal sealed class ParallelRun
{
    private readonly TurnLoop loop;
    private readonly Eff[] branches;
    private readonly EffectCursor outer;
    private readonly CancelScope scope;
    private readonly Func<object?[], object?>? gather;
    private readonly object?[] values;
    private int started;
    private int finished;

    private ParallelRun(TurnLoop loop, Eff[] branches, int width, Func<object?[], object?>? gather, ref EffectCursor at)
    {
        (this.loop, this.branches, this.gather, outer) = (loop, branches, gather, at);
        values = gather is null ? [] : new object?[branches.Length];
        scope = CancelScope.Open(loop, ref at);
        at.Next = null;
        var lanes = new Eff[Math.Min(width, branches.Length)];
        Array.Fill(lanes, new NextBranch(this));
        loop.Interpreter.Push(lanes, at);
    }

    /// <summary>Goes on with the first outcome.</summary>
    public static Eff? First(TurnLoop loop, Eff[] branches, ref EffectCursor at) => All(loop, branches, int.MaxValue, null, ref at);

    /// <summary>Goes on with all the values, or with the first failure.</summary>
    public static Eff? All(TurnLoop loop, Eff[] branches, int width, Func<object?[], object?>? gather, ref EffectCursor at)
    {
        _ = new ParallelRun(loop, branches, width, gather, ref at);
        return null;
    }

    private Eff? StartNext(ref EffectCursor at)
    {
        if (started == branches.Length)
        {
            return null;
        }

        at.Then(new Branch(this, started));
        return branches[started++];
    }

    private NextBranch? Finish(int index, ref Outcome outcome, ref EffectCursor at)
    {
        if (gather is not null && outcome.Error is null)
        {
            values[index] = outcome.Value;
            if (++finished < branches.Length)
            {
                return new NextBranch(this);
            }

            outcome = Outcome.Success(gather(values));
        }

        scope.Close(loop);
        at = outer with { Cause = at.Cause };
        return null;
    }

    private sealed class Branch(ParallelRun join, int index) : IContinuation
    {
        public Eff? Continue(ref Outcome outcome, ref EffectCursor at) => join.Finish(index, ref outcome, ref at);
    }

    private sealed record NextBranch(ParallelRun Join) : InternalEffect
    {
        internal override Eff? Start(TurnLoop loop, ref EffectCursor at) => Join.StartNext(ref at);
    }
}
