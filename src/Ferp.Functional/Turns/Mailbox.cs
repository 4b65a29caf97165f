using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>
/// The queue of turns, and the right to run them. One counter holds the number of turns accepted and not yet ended:
/// whoever raises it from zero owns the store, until a <see cref="Leave"/> brings it back to zero.
/// </summary>
internal sealed class Mailbox
{
    private const int ClosedBit = int.MinValue;
    private const int CountBits = int.MaxValue;

    // It starts at one, which holds the store for its first step.
    private int gate = 1;

    // Senders push onto the inbox, newest first. The owner turns it over into the list from head to tail.
    private Turn? inbox;
    private Turn? head;
    private Turn? tail;

    public enum Admission
    {
        Owner,
        Queued,
        Full,
        Closed,
    }

    /// <summary>The turns that wait behind the running one.</summary>
    public int Length => Math.Max(0, (Volatile.Read(ref gate) & CountBits) - 1);

    public bool IsClosed => Volatile.Read(ref gate) < 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryEnter() => Interlocked.CompareExchange(ref gate, 1, 0) == 0;

    /// <summary>Ends a turn, and says whether the owner has another to run. Its fence hands the state to the next owner.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Leave() => (Interlocked.Decrement(ref gate) & CountBits) != 0;

    /// <summary>Makes room for a turn from outside. Closing and counting share a word, so nothing slips in after a stop.</summary>
    public Admission Admit(int limit)
    {
        for (var seen = Volatile.Read(ref gate); ;)
        {
            if (seen < 0 || seen > limit)
            {
                return seen < 0 ? Admission.Closed : Admission.Full;
            }

            var before = Interlocked.CompareExchange(ref gate, seen + 1, seen);
            if (before == seen)
            {
                return seen == 0 ? Admission.Owner : Admission.Queued;
            }

            seen = before;
        }
    }

    /// <summary>Makes room for one of the store's own turns, which is never refused.</summary>
    public Admission AdmitOwn() => (Interlocked.Increment(ref gate) & CountBits) == 1 ? Admission.Owner : Admission.Queued;

    public void Close() => Interlocked.Or(ref gate, ClosedBit);

    public void Push(Turn turn)
    {
        // Once the turn is in, the owner may change its link at any moment, so success is judged by a copy.
        Turn? newest;
        do
        {
            turn.Next = newest = Volatile.Read(ref inbox);
        }
        while (Interlocked.CompareExchange(ref inbox, turn, newest) != newest);
    }

    /// <summary>The oldest turn. The owner calls this only when the counter says that there is one.</summary>
    public Turn Take()
    {
        // A sender counts its turn before it pushes it, so the turn may be a few instructions away.
        for (var spin = default(SpinWait); head is null && !Collect();)
        {
            spin.SpinOnce(sleep1Threshold: -1);
        }

        var turn = head!;
        (head, turn.Next) = (turn.Next, null);
        if (head is null)
        {
            tail = null;
        }

        return turn;
    }

    /// <summary>Puts turns back at the front, in their order. For the owner only, during a turn.</summary>
    public void PutBack(List<Turn> turns)
    {
        Interlocked.Add(ref gate, turns.Count);
        for (var i = turns.Count - 1; i >= 0; i--)
        {
            (turns[i].Next, head) = (head, turns[i]);
            tail ??= head;
        }
    }

    /// <summary>The turns that wait, oldest first, left in place. For the owner only.</summary>
    public IEnumerable<Turn> Peek()
    {
        Collect();
        for (var turn = head; turn is not null; turn = turn.Next)
        {
            yield return turn;
        }
    }

    private bool Collect()
    {
        if (Interlocked.Exchange(ref inbox, null) is not { } newest)
        {
            return false;
        }

        Turn? oldest = null;
        for (var turn = newest; turn is not null;)
        {
            var older = turn.Next;
            (turn.Next, oldest, turn) = (oldest, turn, older);
        }

        (tail is null ? ref head : ref tail.Next) = oldest;
        tail = newest;
        return true;
    }
}
