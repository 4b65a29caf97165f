namespace Ferp.Functional;

/// <summary>Those who listen to a store's state, oldest first. Any thread may add or drop one, in constant time.</summary>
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

    /// <summary>Takes in the newcomers, and gives the first listener. For the owner only.</summary>
    public LinkedListNode<StateListener<TState>>? First()
    {
        var newest = Volatile.Read(ref incoming) is null ? null : Interlocked.Exchange(ref incoming, null);
        for (LinkedListNode<StateListener<TState>>? later = null; newest is not null; (newest.Earlier, newest) = (null, newest.Earlier))
        {
            listed ??= [];
            later = newest.Seat = later is null ? listed.AddLast(newest) : listed.AddBefore(later, newest);
        }

        return listed?.First;
    }
}
