using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>A running app. It applies one action at a time, from any number of threads, and owns no thread itself.</summary>
public sealed class Store<TState> : IDispatcher<TState>, IAsyncDisposable, IDisposable
{
    private readonly Mailbox mailbox;
    private readonly StepPipeline<TState> steps;
    private readonly bool borrowed;

    /// <summary>A store that keeps what is dispatched to it until <see cref="Open"/>.</summary>
    internal Store(App<TState> app, StoreOptions? options)
    {
        if (app.InitialEffect is null)
        {
            throw new ArgumentException("The app's initial effect is null. Use Effects.None for no effect.", nameof(app));
        }

        options = options?.Copy() ?? new StoreOptions();
        options.Name ??= Names.Of(typeof(TState));
        if (string.Join(' ', options.Problems()) is { Length: > 0 } problems)
        {
            throw new ArgumentException(problems, nameof(options));
        }

        Loop = new TurnLoop(options);
        mailbox = Loop.Mailbox;
        Loop.Steps = steps = new StepPipeline<TState>(Loop, app);
    }

    private Store(Store<TState> owner) => (mailbox, steps, Loop, borrowed) = (owner.mailbox, owner.steps, owner.Loop, true);

    /// <summary>The state after the latest step. Reading it never waits.</summary>
    public TState State => steps.State;

    internal TurnLoop Loop { get; }

    /// <inheritdoc/>
    public bool Dispatch(Func<TState, (TState, Eff)> action, string? name = null)
    {
        ArgumentNullException.ThrowIfNull(action);
        if (!TryEnterPlain())
        {
            return Run(Effects.Act(action, name));
        }

        if (steps.ApplyPlain(action, name) is { } rest)
        {
            Loop.Work(rest);
        }
        else
        {
            Leave();
        }

        return true;
    }

    /// <inheritdoc/>
    public ValueTask<TState> DispatchAsync(Func<TState, (TState, Eff)> action, string? name = null, CancellationToken cancel = default)
    {
        ArgumentNullException.ThrowIfNull(action);
        if (cancel.IsCancellationRequested || !TryEnterPlain())
        {
            return RunAsync(Effects.Act(action, name), cancel);
        }

        if (steps.ApplyPlain(action, name) is { } rest)
        {
            var waiter = rest.Waiter = new WaitingCaller();
            Loop.Work(rest);
            return waiter.Result<TState>();
        }

        var state = State;
        Leave();
        return new(state);
    }

    /// <inheritdoc/>
    public bool Run(Eff effect) => Loop.Offer(new DispatchTurn(Effects.Required(effect)));

    /// <inheritdoc/>
    public ValueTask<TState> RunAsync(Eff effect, CancellationToken cancel = default) =>
        new DispatchTurn(Effects.Required(effect)).SendAsync<TState>(Loop, cancel);

    /// <summary>
    /// Applies an action, then waits for every effect and action that follows from it, and for nothing else. Subscriptions
    /// that it turns on are not waited for. Cancelling ends the wait; effects that have started carry on.
    /// </summary>
    /// <returns>The state once the last of them has finished, failed or been cancelled.</returns>
    /// <exception cref="ObjectDisposedException">The store stopped first.</exception>
    public ValueTask<TState> SettleAsync(Func<TState, (TState, Eff)> action, string? name = null, CancellationToken cancel = default) =>
        SettleAsync(Effects.Act(action, name), cancel);

    /// <summary>Runs an effect, such as a message, then waits for everything that follows from it.</summary>
    public ValueTask<TState> SettleAsync(Eff effect, CancellationToken cancel = default) =>
        new DispatchTurn(Effects.Required(effect)) { Settles = true }.SendAsync<TState>(Loop, cancel);

    /// <summary>Completes when nothing is queued and no effect is in flight. Running subscriptions do not count.</summary>
    public Task IdleAsync(CancellationToken cancel = default) => Loop.IdleAsync(cancel);

    /// <summary>Gives the first state, from the current one on, that meets a condition.</summary>
    /// <exception cref="ObjectDisposedException">The store stopped first.</exception>
    public Task<TState> WaitForAsync(Func<TState, bool> condition, CancellationToken cancel = default)
    {
        ArgumentNullException.ThrowIfNull(condition);
        return new StateWaiter<TState>(steps, condition).WaitAsync(cancel);
    }

    /// <summary>Calls back with a part of the state: its current value, then each change, in order, until disposed.</summary>
    public IDisposable Watch<TPart>(Func<TState, TPart> select, Action<TPart> onChange)
    {
        ArgumentNullException.ThrowIfNull(select);
        ArgumentNullException.ThrowIfNull(onChange);
        var watch = new PartListener<TState, TPart>(steps, select, onChange);
        watch.Listen();
        return watch;
    }

    /// <summary>
    /// Refuses new dispatches, applies accepted ones, cleans up subscriptions, and gives effects their grace period.
    /// Cancelling ends the grace period at once. Called from the store's own effect, it begins the stop and returns.
    /// </summary>
    public Task StopAsync(CancellationToken cancel = default) => Shutdown.Of(Loop).StopAsync(cancel);

    /// <summary>Stops the store, as <see cref="StopAsync"/> does. A store that was resolved from a host is left for the host to stop.</summary>
    public ValueTask DisposeAsync() => borrowed ? default : new(StopAsync());

    /// <summary>Begins the stop and does not wait for it, for a container that is disposed synchronously.</summary>
    void IDisposable.Dispose() => _ = DisposeAsync().AsTask();

    /// <summary>The same store, for a container that disposes whatever it hands out. Disposing this one does nothing.</summary>
    internal Store<TState> Borrow() => new(this);

    /// <summary>Runs the first step, then whatever was dispatched meanwhile. Does nothing to a store that has opened or stopped.</summary>
    /// <param name="initial">The state to start from: the app's own, or a restored one.</param>
    /// <param name="effect">The first step's effect.</param>
    /// <param name="committer">The committing seam.</param>
    /// <param name="resumes">Whether the effect is an action that a restored state needs before any other.</param>
    /// <returns>A task for the first turn, which fails if the first state could not be committed.</returns>
    internal Task Open(TState initial, Eff effect, ICommitter<TState>? committer = null, bool resumes = false)
    {
        if (!Loop.TryClaimFirstTurn())
        {
            return Task.CompletedTask;
        }

        steps.Prepare(initial, committer);
        var waiter = new WaitingCaller();
        Loop.Work(new OpeningTurn(Effects.Act<TState>(state => (state, effect), "init"), resumes ? effect : null) { Waiter = waiter });
        return waiter.Task;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryEnterPlain()
    {
        if (!steps.IsPlain || !(mailbox.TryEnter() || Loop.TryEnterSoon()))
        {
            return false;
        }

        // A child's effect in flight needs the full step, and only the owner may look for one. A listener that came
        // while this thread waited to enter has already had its look at the state, so it must be told too.
        if (Loop.Children is null && steps.Listeners.IsEmpty)
        {
            return true;
        }

        Leave();
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Leave()
    {
        if (mailbox.Leave())
        {
            Loop.Work(null);
        }
    }
}
