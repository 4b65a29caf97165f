using System.Diagnostics.CodeAnalysis;
using System.Runtime.ExceptionServices;

namespace Ferp.Persistence;

/// <summary>One key's store, from its loading until it leaves memory.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Its store is stopped when it is evicted or deleted, and when the host stops.")]
internal sealed class LoadedKey<TState, TMessage>(HostedKeys<TState, TMessage> kind, KeyName name) : ActiveKey(name), ICommitter<TState>
    where TMessage : notnull
{
    private readonly TaskCompletionSource<bool> loaded = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private KeyCommits<TState, TMessage>? commits;
    private Store<TState>? store;
    private Task opened = Task.CompletedTask;
    private KeyActivity noted;
    private ITimer? throttled;

    /// <summary>Ends when turns can be offered to <see cref="Loop"/>, or with false if the key was shut before it was loaded.</summary>
    public Task<bool> Loaded => loaded.Task;

    /// <summary>Ends when its first turn is stored. If that fails, so do the turns behind it.</summary>
    public Task Opened => opened;

    public TurnLoop Loop => store!.Loop;

    /// <summary>Whether the host's stop has cancelled its effects.</summary>
    public bool IsPastGrace { get; private set; }

    public KeyRow? Row => commits?.Row;

    public IReadOnlyList<StoredDeadline> RestoredDeadlines { get; private set; } = [];

    public bool RunsOutbox => true;

    private KeyRuntime Runtime => kind.Runtime;

    /// <param name="onlyIfStored">Leaves a key that is not stored alone, as whoever does not bring a new message must.</param>
    public async ValueTask LoadAsync(bool onlyIfStored)
    {
        try
        {
            var row = await Runtime.ReadAsync(Name).ConfigureAwait(false);
            if (row is null && onlyIfStored)
            {
                Abandon();
                return;
            }

            Open(row);
            loaded.SetResult(true);
        }
        catch (Exception failure)
        {
            await kind.NoteAsync(failure).ConfigureAwait(false);
            Runtime.Active.TryRemove(this, evenInUse: true);
            loaded.SetException(failure);
        }
    }

    /// <summary>Says that it will never be loaded.</summary>
    public void Abandon()
    {
        Runtime.Active.TryRemove(this, evenInUse: true);
        loaded.SetResult(false);
    }

    public async ValueTask CommitAsync(Commit<TState> commit, CancellationToken cancel)
    {
        try
        {
            await commits!.CommitAsync(commit).ConfigureAwait(false);
        }
        catch (StorageException failure) when (failure.InnerException is StaleKeyException && Runtime.Active.TryRemove(this, evenInUse: true))
        {
            _ = store!.StopAsync(CancellationToken.None);
            Runtime.Waker.WakeLater(Name, null);
            throw;
        }
    }

    public bool IsRefusal(Exception failure) => failure is UnstorableException or { InnerException: LimitException };

    public Task? WhenBack() => HasLeft ? null : Runtime.Commits.WhenBack();

    public void TurnEnded()
    {
        // A throttle lives only in memory, so the key stays until it opens. Nothing else would say when that is.
        if (throttled is null && Loop.Throttles?.ShutFor is { Ticks: > 0 } left && !Loop.Mailbox.IsClosed)
        {
            throttled = Runtime.Time.CreateTimer(_ => Loop.Post(ForgetThrottle), null, Durations.Part(left, Runtime.Time), Timeout.InfiniteTimeSpan);
        }

        if (!HasLeft && CurrentActivity() is var activity && activity != noted)
        {
            Runtime.Active.Note(this, noted = activity);
        }
    }

    public override void Evict() => Loop.Post(() =>
    {
        if (CurrentActivity() is KeyActivity.AtRest && Runtime.Active.TryRemove(this))
        {
            // Another store may load the key from here on, so a deadline that fires this instant must find itself stopped.
            Loop.Subscriptions?.StopAll();
            _ = store!.StopAsync();
            Runtime.Waker.Due.Expect(commits!.Row?.Due);
        }
    });

    public override async Task WindDownAsync(CancellationToken outOfTime)
    {
        await ((Task)loaded.Task.WaitAsync(outOfTime)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (store is not null)
        {
            Loop.Post(Shutdown.Of(Loop).StopSubscriptions);
            var idle = Loop.IdleAsync(CancellationToken.None);
            await idle.WaitAsync(kind.Options.ShutdownGrace, outOfTime).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!idle.IsCompleted && !Loop.Mailbox.IsClosed)
            {
                // It has had its grace. Behind this, it takes only calls that come from now on.
                IsPastGrace = true;
                Loop.Post(CancelEffects);
                await idle.WaitAsync(TimeSpan.FromSeconds(1), outOfTime).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    public override async Task StopAsync(bool cancelsEffects, CancellationToken outOfTime)
    {
        await ((Task)loaded.Task.WaitAsync(outOfTime)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (store is not null)
        {
            var stopped = store.StopAsync(outOfTime);
            Loop.Post(ForgetThrottle);
            if (cancelsEffects)
            {
                Loop.Post(CancelEffects);
            }

            await stopped.ConfigureAwait(false);
        }
    }

    private void CancelEffects() => Loop.Root.CancelMembers(Loop);

    private void ForgetThrottle()
    {
        throttled?.Dispose();
        throttled = null;
    }

    private KeyActivity CurrentActivity() =>
        Loop.Commits!.Deadlines.HasOtherSources ? KeyActivity.Held
        : Loop.HasWorkInFlight || Loop.Mailbox.Length > 0 || Loop.Mailbox.IsClosed || Loop.Subscriptions?.Cleanups.Any == true || throttled is not null
            || (Loop.Commits.Deadlines.NextDue is { } due && due.ToUnixTimeMilliseconds() <= Runtime.Time.Now()) ? KeyActivity.Busy
        : KeyActivity.AtRest;

    private void Open(KeyRow? row)
    {
        using var caller = Runtime.Culture.Enter();
        var (app, state, deadlines) = kind.Restore(Name, row);
        (commits, RestoredDeadlines) = (new(kind, Name, row, state, startsWork: !ReferenceEquals(app.InitialEffect, Effects.None)), deadlines);
        store = new(app, kind.Options, Runtime.Culture);
        store.Loop.Options.Key = Name.Key;
        if (Runtime.Stopping.IsCancellationRequested)
        {
            Shutdown.Of(Loop).StopSubscriptions();
        }

        opened = WatchOpeningAsync(row, state, row is null ? app.InitialEffect : kind.Codec.Resumption);
    }

    private async Task WatchOpeningAsync(KeyRow? row, TState state, Eff effect)
    {
        try
        {
            if (row is not null)
            {
                // What a key resumes is nothing to do with whichever caller woke it.
                ExecutionContext.Restore(AmbientContexts.Empty);
            }

            await store!.Open(state, effect, this).ConfigureAwait(false);
        }
        catch (Exception failure)
        {
            failure = row is null || failure is StorageException ? failure : new UnloadableException(Name, failure).Thrown;
            await kind.NoteAsync(failure).ConfigureAwait(false);
            Runtime.Active.TryRemove(this, evenInUse: true);
            _ = store!.StopAsync();

            // Its deadlines and jobs must not be left until it is next called.
            if (row is { Due: not null } or { IsAwake: true } && failure.InnerException is not UnloadableException)
            {
                Runtime.Waker.WakeLater(Name, failure);
            }

            ExceptionDispatchInfo.Throw(failure);
        }

        if (row is { WasUnloadable: true })
        {
            await Runtime.Background.InsistAsync(() => new LoadResult(Name, null, 0)).ConfigureAwait(false);
        }
    }
}

/// <summary>Marks the failure of a key that will fail the same way until its row or the program changes.</summary>
internal sealed class UnloadableException(KeyName name, Exception cause) : Exception(cause.Message, cause)
{
    public KeyName Name => name;

    /// <summary>What the caller is given.</summary>
    public StorageException Thrown => new($"The key {name} cannot be loaded. {Message}", this);
}
