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

        // The next step takes it in, but none may come.
        steps.Loop.Post(() =>
        {
            using var caller = steps.Loop.Culture.Enter();
            steps.Listeners.Admit(steps.State);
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
        if (Holds(out var current))
        {
            return current;
        }

        using (this)
        {
            // A step on another thread may be about to replace a state that came after the first look.
            Listen();
            return !waiter.Task.IsCompleted && Holds(out current) ? current : (TState)(await waiter.Task.WaitAsync(cancel).ConfigureAwait(false))!;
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

    private bool Holds(out TState current)
    {
        using var caller = Steps.Loop.Culture.Enter();
        return condition(current = Steps.State);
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
