namespace Ferp.Orleans;

/// <summary>An active key, with its types hidden. Calls begin on the grain's scheduler, and the first is the restore.</summary>
internal interface IActivation : IDisposable
{
    Task RestoreAsync(CancellationToken cancel);

    Task<Reply> SendAsync(Envelope envelope);

    Task<Reply> ReadAsync();

    Task RemindAsync();

    Task StopAsync(CancellationToken cancel);
}

/// <summary>One key's store while it is active. A key with nothing stored has none until its first message.</summary>
internal sealed class Activation<TState, TMessage> : IActivation, ICommitter<TState>
    where TMessage : notnull
{
    private readonly HostedKind<TState, TMessage> host;
    private readonly StoreGrain grain;
    private readonly App<TState> app;
    private readonly Committer<TState> committer;
    private readonly MessageIds ids;
    private Store<TState>? store;
    private Reminder? reminder;
    private Task? opened;
    private Task? stopped;
    private Exception? unrestored;

    public Activation(HostedKind<TState, TMessage> host, StoreGrain grain, App<TState> app)
    {
        (this.host, this.grain, this.app) = (host, grain, app);
        var time = host.Setup.Options.TimeProvider;
        committer = new(new KeyStorage(host.Storage, grain.GetGrainId()), host.Kind.States, grain.GetPrimaryKeyString(), host.Setup.Options)
        {
            OnSuperseded = () => grain.Abandon("Another activation has stored a newer state."),
        };
        ids = new(host.Options, time);
    }

    public async Task RestoreAsync(CancellationToken cancel)
    {
        try
        {
            var (state, effect) = await committer.RestoreAsync(app, cancel).ConfigureAwait(true);

            // Orleans has given up on a cancelled activation, and would never stop a store that began now.
            cancel.ThrowIfCancellationRequested();
            if (committer.Stored is { } stored)
            {
                ids.Stored = stored.Ids;
                await (opened = OpenAsync(state, effect)).ConfigureAwait(true);
            }
        }
        catch (Exception exception) when (exception is StorageException or UnstorableException)
        {
            // Thrown from here, it would not reach the caller. A store that got as far as its first step has reported it.
            (unrestored, opened) = (exception, Task.CompletedTask);
            if (store is null)
            {
                host.Setup.Options.OnFault?.Invoke(new(FaultKind.Commit, "init", exception));
            }
        }
    }

    public async Task<Reply> SendAsync(Envelope envelope)
    {
        using var span = Hop.Continue(envelope, host.Kind.Name);
        var message = host.Kind.Messages.Read(envelope.Type, envelope.Json);
        if (await TryOpenAsync().ConfigureAwait(false) is { } failure)
        {
            return Reply.Of(failure);
        }

        try
        {
            return ReplyAfter(await ids.TurnFor(message, envelope.Id).SendAsync<TState>(store!.Loop, default).ConfigureAwait(false));
        }
        catch (Exception exception)
        {
            return Reply.Of(store!.Loop.Mailbox.IsClosed ? new StorageException($"The store '{grain.GetPrimaryKeyString()}' stopped before it could answer.") : exception);
        }
    }

    public async Task<Reply> ReadAsync()
    {
        try
        {
            return unrestored is not null ? Reply.Of((await TryOpenAsync().ConfigureAwait(false))!)
                : committer.Stored is { } stored ? new(stored.Version, stored.Json)
                : new(host.Kind.States.Version, committer.JsonOf(app.Initial));
        }
        catch (UnstorableException refusal)
        {
            return Reply.Of(refusal);
        }
    }

    public async Task RemindAsync()
    {
        if (await TryOpenAsync().ConfigureAwait(false) is null)
        {
            store!.Loop.Post(reminder!.Heard);
        }
    }

    public Task StopAsync(CancellationToken cancel) => stopped ??= CloseAsync(cancel);

    public void Dispose() => _ = StopAsync(new(canceled: true));

    async ValueTask ICommitter<TState>.CommitAsync(Commit<TState> commit, CancellationToken cancel)
    {
        var next = ids.TakeNext();

        // A key that is only read costs no write. One that is acted on first makes the record its own.
        var claims = opened?.IsCompleted == true;

        // The reminder comes first: a crash between the two then leaves a spare reminder, and never a forgotten store.
        if (!reminder!.IsSet && Reminder.IsNeededBy(commit))
        {
            claims = true;
            await reminder.SetAsync().ConfigureAwait(false);
        }

        await committer.CommitAsync(commit, next, claims, cancel).ConfigureAwait(false);
        ids.Stored = next;
    }

    IReadOnlyList<StoredDeadline> ICommitter<TState>.RestoredDeadlines => committer.RestoredDeadlines;

    bool ICommitter<TState>.IsRefusal(Exception failure) => committer.IsRefusal(failure);

    Task? ICommitter<TState>.WhenBack() => committer.WhenBack();

    private Reply ReplyAfter(TState state)
    {
        try
        {
            return new(host.Kind.States.Version, committer.JsonOf(state));
        }
        catch (UnstorableException)
        {
            // A later step of the same commit replaced what could not be written, so the message was applied all the same.
            return new(committer.Stored!.Version, committer.Stored.Json);
        }
    }

    /// <summary>Opens the store if nothing has, and gives the failure if it cannot run. The next call then tries afresh.</summary>
    private async ValueTask<Exception?> TryOpenAsync()
    {
        await (opened ??= OpenAsync(app.Initial, app.InitialEffect)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        var failure = unrestored ?? opened.Exception?.InnerException;
        if (failure is not null)
        {
            grain.Abandon("Its store could not start.");
        }

        return failure;
    }

    private async Task OpenAsync(TState state, Eff effect)
    {
        var (options, logger) = (host.Setup.Options.Copy(), host.Setup.Logger);
        var keepAlive = new KeepAlive(grain, options.Driver, host.Options.ReminderPeriod);
        (options.Driver, options.OnFault, options.OnWarning) = (keepAlive, logger.InScope(grain, options.OnFault), logger.InScope(grain, options.OnWarning));
        store = new(app, options);
        reminder = keepAlive.Reminder = new(grain, store.Loop, host.Options.ReminderPeriod, () => committer.Owes);
        await store.Open(state, effect, this).ConfigureAwait(false);
    }

    private async Task CloseAsync(CancellationToken cancel)
    {
        await (store?.StopAsync(cancel) ?? Task.CompletedTask).ConfigureAwait(false);
        await committer.DisposeAsync().ConfigureAwait(false);
    }
}
