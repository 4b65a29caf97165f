namespace Ferp.Functional;

/// <summary>A count that any thread may change, and that one caller can wait to reach zero.</summary>
internal sealed class Countdown
{
    private int count;
    private TaskCompletionSource? zero;

    public void Add() => Interlocked.Increment(ref count);

    public void Remove()
    {
        if (Interlocked.Decrement(ref count) == 0)
        {
            Volatile.Read(ref zero)?.TrySetResult();
        }
    }

    public Task ZeroAsync()
    {
        // Both sides write with a full fence and then read, so at least one of them sees the other.
        var waiter = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Interlocked.Exchange(ref zero, waiter);
        return Volatile.Read(ref count) == 0 ? Task.CompletedTask : waiter.Task;
    }
}
