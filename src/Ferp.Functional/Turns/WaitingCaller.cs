namespace Ferp.Functional;

/// <summary>A caller who waits for the store. It is answered inside a turn, and woken after the turn has ended.</summary>
internal sealed class WaitingCaller() : TaskCompletionSource<object?>(TaskCreationOptions.RunContinuationsAsynchronously)
{
    private const int Queued = 0;
    private const int Claimed = 1;
    private const int Withdrawn = 2;

    private int status;
    private int outstanding = 1;
    private bool isReleased;
    private Exception? failure;

    public WaitingCaller? Next { get; set; }

    /// <summary>The child whose state is the answer.</summary>
    public ChildPath? Place { get; set; }

    /// <summary>The answer, which is replaced with the state at the end of the turn unless <see cref="IsFinal"/>.</summary>
    public object? Value { get; set; }

    public bool IsFinal { get; set; }

    /// <summary>Reads the state for each waiter in a list, while the turn still owns the store.</summary>
    public static void Answer(WaitingCaller? waiter, TurnLoop loop)
    {
        for (; waiter is not null; waiter = waiter.Next)
        {
            if (!waiter.IsFinal && ChildScopes.TryFind(loop, waiter.Place, out var state))
            {
                waiter.Value = state;
            }
        }
    }

    public static void Wake(WaitingCaller? waiter)
    {
        for (; waiter is not null; waiter = waiter.Next)
        {
            _ = waiter.failure is { } failure ? waiter.TrySetException(failure) : waiter.TrySetResult(waiter.Value);
        }
    }

    public async ValueTask<TState> Result<TState>() => (TState)(await Task.ConfigureAwait(false))!;

    public async Task UntilAsync(Action gaveUp, CancellationToken cancel)
    {
        using var withdrawal = cancel.Register(() => TrySetCanceled(cancel));
        try
        {
            await Task.ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            gaveUp();
            throw;
        }
    }

    /// <summary>Commits the store to the waiter's turn, unless the caller has withdrawn it.</summary>
    public bool TryClaim() => Interlocked.CompareExchange(ref status, Claimed, Queued) != Withdrawn;

    public void Withdraw(bool evenIfClaimed, CancellationToken cancel)
    {
        if (Interlocked.CompareExchange(ref status, Withdrawn, Queued) == Queued || evenIfClaimed)
        {
            TrySetCanceled(cancel);
        }
    }

    public void Fail(Exception exception) => failure ??= exception;

    /// <summary>Adds an effect to what is waited for. The waiter's own turn is counted from the start.</summary>
    public void Join() => outstanding++;

    public void Leave(TurnLoop loop)
    {
        if (--outstanding == 0)
        {
            Release(loop);
        }
    }

    /// <summary>Lets the caller go at the end of this turn, whatever is still outstanding.</summary>
    public void Release(TurnLoop loop)
    {
        if (!isReleased)
        {
            isReleased = true;
            loop.Release(this);
        }
    }
}
