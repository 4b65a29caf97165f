namespace Ferp.Functional;

/// <summary>
/// The turns that nobody could send again, while storage is down. The first is the one whose commit failed, and the rest wait
/// behind it without beginning. They all go back to the front of the queue together, so nothing passes them and nothing spins.
/// </summary>
internal sealed class OutageBacklog(TurnLoop loop)
{
    private List<Turn> turns = [];
    private int sweepAt = 1024;

    public int Count => turns.Count;

    /// <summary>Sets the running turn aside, from an effect on, until a task ends or the store stops.</summary>
    public Eff? Add(Turn turn, Eff effect, in EffectCursor at, Task? back)
    {
        (turn.Remainder, turn.Script) = (loop.Interpreter.SetAside(effect, at), null);
        Add(turn);
        if (back is not null)
        {
            loop.PostAfter(back, () => Release(static _ => true));
        }

        return null;
    }

    public void Add(Turn turn)
    {
        if (turns.Count >= sweepAt)
        {
            // Senders can still start work and cancel it.
            turns.RemoveAll(static each => each is PendingEffect { IsCancelled: true });
            sweepAt = Math.Max(sweepAt, turns.Count * 2);
        }

        turn.IsPutOff = true;
        turn.Waits(loop, true);
        turns.Add(turn);
    }

    /// <summary>The store is stopping. Its stopped sources must hear at once, and once the grace period is over, so must all.</summary>
    public void Stop(bool aborted)
    {
        if (aborted && turns.Count(static turn => turn is PendingEffect { IsCancelled: false, Remainder: null }) is > 0 and var lost)
        {
            loop.Report(FaultKind.Commit, nameof(StoreOptions.ShutdownGrace), loop.Stopped($"storage did not come back in time for the results that were waiting, {lost} in all"));
        }

        turns.ForEach(static turn => (turn as PendingEffect)?.Source?.ReportDropped(null));
        Release(turn => aborted || turn is EventTurn);
    }

    private void Release(Predicate<Turn> which)
    {
        loop.Mailbox.PutBack(turns.FindAll(which));
        turns = turns.FindAll(turn => !which(turn));
    }
}
