namespace Ferp.Functional;

/// <summary>Those who listen to a store's state, oldest first. Any thread may add or drop one, in constant time. The rest is for the owner.</summary>
internal struct ListenerSet<TState>
{
    // Newcomers wait on a lock-free stack. Only the store's owner touches the list.
    private StateListener<TState>? incoming;
    private LinkedList<StateListener<TState>>? listed;
    private int count;

    public readonly bool IsEmpty => count == 0;

    public void Add(StateListener<TState> listener)
    {
        Interlocked.Increment(ref count);
        StateListener<TState>? newest;
        do
        {
            listener.Earlier = newest = Volatile.Read(ref incoming);
        }
        while (Interlocked.CompareExchange(ref incoming, listener, newest) != newest);
    }

    public void Drop() => Interlocked.Decrement(ref count);

    /// <summary>Takes in the newcomers, and shows them the current state. This comes before each change, so they miss none.</summary>
    public void Admit(TState current)
    {
        if (Volatile.Read(ref incoming) is not null)
        {
            LinkedListNode<StateListener<TState>>? first = null;
            for (var newest = Interlocked.Exchange(ref incoming, null); newest is not null; (newest.Earlier, newest) = (null, newest.Earlier))
            {
                listed ??= [];
                first = newest.Seat = first is null ? listed.AddLast(newest) : listed.AddBefore(first, newest);
            }

            Tell(first, current, null);
        }
    }

    public readonly void Tell(TState state, object? cause) => Tell(listed?.First, state, cause);

    public void Close(TState last)
    {
        Admit(last);
        while (listed?.First is { } first)
        {
            first.Value.Close();
        }
    }

    private static void Tell(LinkedListNode<StateListener<TState>>? next, TState state, object? cause)
    {
        while (next is not null)
        {
            // A listener may leave as it is told.
            (var listener, next) = (next.Value, next.Next);
            listener.See(state, cause);
        }
    }
}
