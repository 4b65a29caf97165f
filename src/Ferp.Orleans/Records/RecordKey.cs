namespace Ferp.Orleans;

/// <summary>The store of a key in grain storage, while it is active. A key with nothing stored has none until its first message.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "Its store and its committer end when it is closed.")]
internal sealed class RecordKey<TState, TMessage> : Activation<TState, TMessage>, ICommitter<TState>
    where TMessage : notnull
{
    private readonly RecordKind<TState, TMessage> host;
    private readonly StoreGrain grain;
    private readonly string key;
    private readonly App<TState> app;
    private readonly Committer<TState> committer;
    private readonly RecordIds ids;
    private IdsInFlight? inFlight;
    private volatile bool isSuperseded;
    private Store<TState>? store;
    private Reminder? reminder;
    private Task? opened;
    private Exception? unrestored;

    public RecordKey(RecordKind<TState, TMessage> host, StoreGrain grain, string key, App<TState> app)
        : base(host)
    {
        (this.host, this.grain, this.key, this.app) = (host, grain, key, app);
        committer = new(new KeyStorage(host.Storage, grain.GetGrainId()), host.Codec, grain.GetPrimaryKeyString(), host.Setup.Options)
        {
            OnSuperseded = () =>
            {
                isSuperseded = true;
                grain.Abandon("Another activation has stored a newer state.");
            },
        };
        ids = new(host.Options.IdWindow, host.Options.MaxIds, host.Setup.Options.TimeProvider, host.Codec.Payloads);
    }

    private IdsInFlight InFlight => inFlight ??= new();

    public override async Task RestoreAsync(CancellationToken cancel)
    {
        try
        {
            var (state, effect) = await committer.RestoreAsync(app, cancel).ConfigureAwait(true);

            // Orleans has given up on a cancelled activation, and would never stop a store that began now.
            cancel.ThrowIfCancellationRequested();
            if (committer.Stored is { } stored)
            {
                ids.Restore(stored.Ids);
                await (opened = OpenAsync(state, effect)).ConfigureAwait(true);
            }
        }
        catch (Exception exception) when (exception is StorageException or UnstorableException)
        {
            // Thrown from here, it would not reach the caller. A store that got as far as its first step has reported it.
            var isUnreadable = store is null && exception.InnerException is StorageException;
            unrestored = isUnreadable ? new StorageException(exception.Message, new UnloadableException(new(host.Name, key), exception)) : exception.InnerException as UnstorableException ?? exception;
            opened = Task.CompletedTask;
            if (store is null && !(isUnreadable && host.HasOtherRelease))
            {
                host.Setup.Options.OnFault?.Invoke(new(FaultKind.Commit, "init", exception));
            }
        }
    }

    public override async Task<Found> FindAsync()
    {
        if (unrestored is not null)
        {
            await EnsureOpenAsync().ConfigureAwait(false);
        }

        return committer.Stored is { } stored
            ? new(key, Value.OfState(stored.Version, stored.Json), IsStored: true)
            : new(key, Value.OfState(host.Codec.Version, committer.JsonOf(app.Initial)), IsStored: false);
    }

    public override async Task RemindAsync()
    {
        await EnsureOpenAsync().AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (unrestored is null && opened!.IsCompletedSuccessfully)
        {
            store!.Loop.Post(reminder!.Heard);
        }
    }

    ValueTask ICommitter<TState>.CommitAsync(Commit<TState> commit, CancellationToken cancel) => ids.CommitAsync(commit, async next =>
    {
        // A key that is only read costs no write. One that is acted on first makes the record its own.
        var claims = opened?.IsCompleted == true;

        // The reminder comes first: a crash between the two then leaves a spare reminder, and never a forgotten store.
        if (!reminder!.IsSet && Reminder.IsNeededBy(commit))
        {
            claims = host.HasReminders ? true : throw new UnstorableException(host.NeedsReminders("requests in its outbox"), "$");
            await reminder.SetAsync().ConfigureAwait(false);
        }

        await committer.CommitAsync(commit, next, claims, cancel).ConfigureAwait(false);
    });

    IReadOnlyList<StoredDeadline> ICommitter<TState>.RestoredDeadlines => committer.RestoredDeadlines;

    bool ICommitter<TState>.IsRefusal(Exception failure) => committer.IsRefusal(failure);

    Task? ICommitter<TState>.WhenBack() => committer.WhenBack();

    protected override async Task<Value> SendAsync(TMessage message, string? id)
    {
        var state = id is null
            ? await RunAsync(ids.TurnFor(message, null, null)).ConfigureAwait(false)
            : await InFlight.RunAloneAsync(key, id, OnceAsync, default).ConfigureAwait(false);
        try
        {
            return Value.OfState(host.Codec.Version, committer.JsonOf(state));
        }
        catch (UnstorableException)
        {
            // A later step of the same commit replaced what could not be written, so the message was applied all the same.
            return Value.OfState(committer.Stored!.Version, committer.Stored.Json);
        }

        async Task<TState> OnceAsync()
        {
            var question = new KeptQuestion(id, null, message);
            var after = await RunAsync(ids.TurnFor(message, id, question)).ConfigureAwait(false);
            InFlight.Follow(key, question);
            return after;
        }
    }

    protected override Task<Payload> AskAsync(TMessage message, string? id, string asked)
    {
        return id is null ? OnceAsync() : InFlight.RunAloneAsync(key, id, OnceAsync, default).AsTask();

        async Task<Payload> OnceAsync()
        {
            if (id is not null)
            {
                await InFlight.Answered(key, id);
            }

            var turn = ids.TurnFor(message, id, StoredReplies.QuestionOf(message, id, asked));
            await RunAsync(turn).ConfigureAwait(false);
            return turn.WasRepeat ? ids.ReplyTo(id!) ?? throw StoredReplies.NoneFor(id!) : StoredReplies.Write(host.Codec.Payloads, turn.Question!, message, asked);
        }
    }

    protected override async Task CloseAsync(CancellationToken cancel)
    {
        await (store?.StopAsync(cancel) ?? Task.CompletedTask).ConfigureAwait(false);
        await committer.DisposeAsync().ConfigureAwait(false);
    }

    private async ValueTask<TState> RunAsync(DispatchTurn turn)
    {
        // The calls that wait for the store to open must not be passed by those that come later.
        using var place = host.Lines.Join(key);
        await place.Ahead.ConfigureAwait(false);
        await EnsureOpenAsync().ConfigureAwait(false);
        try
        {
            var applied = turn.SendAsync<TState>(store!.Loop, default);
            place.Dispose();
            return await applied.ConfigureAwait(false);
        }
        catch (StorageException conflict) when (isSuperseded)
        {
            throw Stale(conflict.Message);
        }
        catch (Exception) when (store!.Loop.Mailbox.IsClosed)
        {
            throw Stale($"The store '{grain.GetPrimaryKeyString()}' stopped before it could answer.");
        }
    }

    /// <summary>A failure that the key's next activation would not have.</summary>
    private StorageException Stale(string message) => new(message, new StaleKeyException(new(host.Name, key)));

    /// <summary>Opens the store if nothing has, and throws if it cannot run. The next call then tries afresh.</summary>
    private async ValueTask EnsureOpenAsync()
    {
        await (opened ??= OpenAsync(app.Initial, app.InitialEffect)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if ((unrestored ?? opened.Exception?.InnerException) is { } failure)
        {
            grain.Abandon("Its store could not start.");
            throw isSuperseded ? Stale(failure.Message) : failure;
        }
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
}
