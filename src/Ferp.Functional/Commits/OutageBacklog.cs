namespace Ferp.Functional;

/// <summary>
/// The turns that storage failed and that nobody could send again, oldest first. Only the first tries storage, and only
/// when it is back, so they keep their order and nothing spins. Senders' turns pass them, and fail at once.
/// </summary>
internal sealed class OutageBacklog(TurnLoop loop)
{
    private readonly LinkedList<(Turn Turn, CancelScope Wait)> order = [];
    private readonly Dictionary<Turn, LinkedListNode<(Turn Turn, CancelScope Wait)>> seats = [];

    public int Count => order.Count;

    public bool IsAheadOf(Turn turn) => order.First is { } first && first.Value.Turn != turn;

    /// <summary>Sets the running turn aside, from an effect on. It is queued again when its time has come, or when its work is cancelled.</summary>
    public Eff? Add(Turn turn, Eff effect, in EffectCursor at, Task? back)
    {
        var wait = CancelScope.Lasting(at.Owner.Scope);
        wait.OnEnd = () =>
        {
            loop.EffectsInFlight--;
            loop.Post(turn);
        };
        loop.EffectsInFlight++;
        (turn.Remainder, turn.Script) = (loop.Interpreter.SetAside(effect, at), null);
        turn.Waits(loop, true);

        var seat = seats.GetValueOrDefault(turn) ?? (seats[turn] = order.AddLast((turn, wait)));
        seat.Value = (turn, wait);
        if (seat == order.First)
        {
            loop.PostAfter(back!, () => wait.Close(loop));
        }

        return null;
    }

    public void Remove(Turn turn)
    {
        if (seats.Remove(turn, out var seat))
        {
            if (seat == order.First && seat.Next is { Value.Wait: var next })
            {
                loop.Post(() => next.Close(loop));
            }

            order.Remove(seat);
        }
    }
}
