namespace Ferp.Functional;

/// <summary>Sees the current state and then each one after it, always inside a turn.</summary>
internal abstract class Listener<TState>(Stepper<TState> steps) : IDisposable
{
    private volatile bool disposed;

    protected Stepper<TState> Steps => steps;

    public void Listen()
    {
        Change(all => [.. all ?? [], this]);

        // A step on another thread may have missed the new listener, so look at the state once that step has ended.
        steps.Loop.Post(() =>
        {
            See(steps.State, null);
            if (steps.Loop.Shutdown is { Finished: true })
            {
                Close();
            }
        });
    }

    public void See(TState state, object? cause)
    {
        try
        {
            if (!disposed)
            {
                OnState(state);
            }
        }
        catch (Exception exception)
        {
            steps.Loop.Report(FaultKind.Observer, nameof(Store<>.Watch), exception, cause);
        }
    }

    public virtual void Close() => Dispose();

    public void Dispose()
    {
        disposed = true;
        Change(all => Array.FindAll(all ?? [], other => other != this) is { Length: > 0 } rest ? rest : null);
    }

    protected abstract void OnState(TState state);

    private void Change(Func<Listener<TState>[]?, Listener<TState>[]?> change)
    {
        Listener<TState>[]? seen;
        do
        {
            seen = Volatile.Read(ref steps.Listeners);
        }
        while (Interlocked.CompareExchange(ref steps.Listeners, change(seen), seen) != seen);
    }
}

internal sealed class PartListener<TState, TPart>(Stepper<TState> steps, Func<TState, TPart> select, Action<TPart> onChange)
    : Listener<TState>(steps)
{
    private (TPart Part, bool Seen) last;

    protected override void OnState(TState state)
    {
        var part = select(state);
        if (!last.Seen || !Sameness.Unchanged(last.Part, part))
        {
            last = (part, true);
            onChange(part);
        }
    }
}

internal sealed class StateWaiter<TState>(Stepper<TState> steps, Func<TState, bool> condition) : Listener<TState>(steps)
{
    private readonly Waiter waiter = new() { IsFinal = true };
    private bool answered;

    public async Task<TState> WaitAsync(CancellationToken cancel)
    {
        if (Steps.State is var current && condition(current))
        {
            return current;
        }

        using (this)
        {
            Listen();
            return (TState)(await waiter.Task.WaitAsync(cancel).ConfigureAwait(false))!;
        }
    }

    public override void Close() => Answer(null, Steps.Loop.Stopped("no state met the condition"));

    protected override void OnState(TState state)
    {
        try
        {
            if (condition(state))
            {
                Answer(state, null);
            }
        }
        catch (Exception exception)
        {
            Answer(null, exception);
        }
    }

    private void Answer(object? state, Exception? failure)
    {
        if (answered)
        {
            return;
        }

        answered = true;
        Dispose();
        waiter.Value = state;
        if (failure is not null)
        {
            waiter.Fail(failure);
        }

        waiter.Leave(Steps.Loop);
    }
}
