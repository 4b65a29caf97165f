using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>A running app. It applies one action at a time, from any number of threads, and owns no thread itself.</summary>
public sealed class Store<TState> : IDispatcher<TState>, IAsyncDisposable, IDisposable
{
    private readonly Mailbox mailbox;
    private readonly StepPipeline<TState> steps;
    private readonly bool borrowed;

    /// <summary>A store that keeps what is dispatched to it until <see cref="Open"/>.</summary>
    internal Store(App<TState> app, StoreOptions? options, StoreCulture? culture = null)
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

        Loop = new TurnLoop(options, culture ?? new());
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
        if (!TryEnter())
        {
            return Run(Effects.Act(action, name));
        }

        Loop.Finish(Begin(action, name));
        return true;
    }

    /// <inheritdoc/>
    public ValueTask<TState> DispatchAsync(Func<TState, (TState, Eff)> action, string? name = null, CancellationToken cancel = default)
    {
        ArgumentNullException.ThrowIfNull(action);
        if (cancel.IsCancellationRequested || !TryEnter())
        {
            return RunAsync(Effects.Act(action, name), cancel);
        }

        var rest = Begin(action, name);
        var answer = rest is null ? new(State) : (rest.Waiter = new()).Result<TState>();
        Loop.Finish(rest);
        return answer;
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

    /// <summary>
    /// Sends a message, and gives the first <see cref="Effects.Reply"/> that follows from it, even after a request. It rethrows what
    /// the update function threw. Cancelling ends the wait; effects that have started carry on.
    /// </summary>
    /// <exception cref="ReplyException">All that followed from the message ended with no reply, or the reply has another type.</exception>
    /// <exception cref="ObjectDisposedException">The store stopped first.</exception>
    public ValueTask<TReply> AskAsync<TReply>(object message, CancellationToken cancel = default) => AskAsync<TReply>(Effects.Send(message), cancel);

    /// <summary>Sends a message that declares the type of its reply, and gives the reply.</summary>
    /// <inheritdoc cref="AskAsync{TReply}(object, CancellationToken)" path="/exception"/>
    public ValueTask<TReply> AskAsync<TReply>(IRepliesWith<TReply> message, CancellationToken cancel = default) => AskAsync<TReply>(Effects.Send(message), cancel);

    /// <summary>Applies an action, and gives the first reply that follows from it.</summary>
    /// <inheritdoc cref="AskAsync{TReply}(object, CancellationToken)" path="/exception"/>
    public ValueTask<TReply> AskAsync<TReply>(Func<TState, (TState, Eff)> action, CancellationToken cancel = default) => AskAsync<TReply>(Effects.Act(action), cancel);

    /// <summary>Runs an effect, such as a message lifted to a child, and gives the first reply that follows from it.</summary>
    /// <inheritdoc cref="AskAsync{TReply}(object, CancellationToken)" path="/exception"/>
    public ValueTask<TReply> AskAsync<TReply>(Eff effect, CancellationToken cancel = default) =>
        new DispatchTurn(Effects.Required(effect)) { Settles = true, Question = new(typeof(TReply)) }.AskAsync<TReply>(Loop, cancel);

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
    /// <returns>A task for the first turn, which fails if the first state could not be committed.</returns>
    internal Task Open(TState initial, Eff effect, ICommitter<TState>? committer = null)
    {
        if (!Loop.TryClaimFirstTurn())
        {
            return Task.CompletedTask;
        }

        steps.State = initial;
        Loop.Commits = committer is null ? null : new TurnCommits<TState>(steps, committer);
        var waiter = new WaitingCaller();
        Loop.Work(new OpeningTurn(Effects.Act<TState>(new Opening(effect).Apply, "init")) { Waiter = waiter });
        return waiter.Task;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryEnter() => mailbox.TryEnter() || Loop.TryEnterSoon();

    /// <summary>
    /// The one short cut, which only the mailbox's owner may take: a dispatch goes down the pipeline before it has a turn,
    /// and gets one only for what is left. A commit needs the turn first, as does a caller whose thread is unfit for followers.
    /// </summary>
    private DispatchTurn? Begin(Func<TState, (TState, Eff)> action, string? name)
    {
        if (Loop.Commits is not null || (steps.IsFollowed && !TurnLoop.IsThreadFit))
        {
            return Loop.Stamped(new DispatchTurn(Effects.Act(action, name)));
        }

        try
        {
            var at = new EffectCursor(Loop.Caller, null);
            var effect = steps.Step(new(action, name ?? (object)action), ref at);
            return Loop.RestOf(effect, at.Cause);
        }
        catch (Exception stray)
        {
            return Loop.RestAfter(stray);
        }
    }

    // A closure would show the effect to watchers as the step's argument.
    private sealed class Opening(Eff effect)
    {
        public (TState, Eff) Apply(TState state) => (state, effect);
    }
}
