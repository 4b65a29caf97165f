namespace Ferp.Functional;

/// <summary>Sees the current state and then each one after it, always inside a turn.</summary>
internal abstract class StateListener<TState>(StepPipeline<TState> steps) : IDisposable
{
    private int retired;

    public StateListener<TState>? Earlier { get; set; }

    public LinkedListNode<StateListener<TState>>? Seat { get; set; }

    protected StepPipeline<TState> Steps => steps;

    private bool IsRetired => Volatile.Read(ref retired) != 0;

    public void Listen()
    {
        steps.Listeners.Add(this);

        // A step on another thread may have missed the new listener, so look at the state once that step has ended.
        steps.Loop.Post(() =>
        {
            steps.Listeners.First();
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
            if (!IsRetired)
            {
                OnState(state);
            }
        }
        catch (Exception exception)
        {
            steps.Loop.Report(FaultKind.Observer, nameof(Store<>.Watch), exception, cause);
        }
    }

    /// <summary>The state will not change again.</summary>
    public virtual void Close() => Leave();

    public void Dispose()
    {
        if (TryRetire())
        {
            steps.Loop.Post(Leave);
        }
    }

    protected abstract void OnState(TState state);

    /// <summary>Stops listening, inside a turn.</summary>
    protected void Leave()
    {
        TryRetire();
        Seat!.List?.Remove(Seat);
    }

    private bool TryRetire()
    {
        var isFirst = Interlocked.Exchange(ref retired, 1) == 0;
        if (isFirst)
        {
            steps.Listeners.Drop();
        }

        return isFirst;
    }
}

internal sealed class PartListener<TState, TPart>(StepPipeline<TState> steps, Func<TState, TPart> select, Action<TPart> onChange)
    : StateListener<TState>(steps)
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

internal sealed class StateWaiter<TState>(StepPipeline<TState> steps, Func<TState, bool> condition) : StateListener<TState>(steps)
{
    private readonly WaitingCaller waiter = new() { IsFinal = true };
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
        Leave();
        waiter.Value = state;
        if (failure is not null)
        {
            waiter.Fail(failure);
        }

        waiter.Leave(Steps.Loop);
    }
}
