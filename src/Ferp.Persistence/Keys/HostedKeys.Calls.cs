namespace Ferp.Persistence;

// Messages from callers, and the way to a key's store.
internal sealed partial class HostedKeys<TState, TMessage>
{
    private readonly IdsInFlight inFlight = new();
    private readonly CallLines lines = new();

    public override ActiveKey NewKey(KeyName name) => new LoadedKey<TState, TMessage>(this, name);

    public async ValueTask<TState> SendAsync(string key, TMessage message, string? id, CancellationToken cancel)
    {
        var (state, earlier) = await CallAsync(key, message, id is null ? null : new KeptQuestion(id, null, message), cancel).ConfigureAwait(false);
        return earlier is null ? (TState)state! : await ReadAsync(key, cancel).ConfigureAwait(false);
    }

    public async ValueTask<TReply> AskAsync<TReply>(string key, TMessage message, string? id, CancellationToken cancel)
    {
        if (id is not null && typeof(TReply) == typeof(object))
        {
            throw StoredReplies.NotAsObject("is kept for an id", nameof(id));
        }

        var question = id is null ? new Question(typeof(TReply)) : new KeptQuestion(id, typeof(TReply), message);
        if ((await CallAsync(key, message, question, cancel).ConfigureAwait(false)).Earlier is not { } earlier)
        {
            return question.Take<TReply>(Effects.Send(message));
        }

        using var caller = Runtime.Culture.Enter();
        return StoredReplies.Read<TReply>(Codec.Payloads, earlier.Reply ?? throw StoredReplies.NoneFor(id!), message);
    }

    /// <summary>Asks for a caller in another process, which names the type that it wants.</summary>
    public async ValueTask<Payload> AskAsync(string key, TMessage message, string? id, string asked)
    {
        var question = StoredReplies.QuestionOf(message, id, asked);
        return (await CallAsync(key, message, question, default).ConfigureAwait(false)).Earlier is { } earlier
            ? earlier.Reply ?? throw StoredReplies.NoneFor(id!)
            : StoredReplies.Write(Codec.Payloads, question, message, asked);
    }

    private async ValueTask<(object? State, IdRow? Earlier)> CallAsync(string key, TMessage message, Question? question, CancellationToken cancel)
    {
        await Runtime.ReadyAsync(cancel).ConfigureAwait(false);
        using var span = KeySpans.StartIfNone("send", this, key);
        if (question is not KeptQuestion { Id: var id } kept)
        {
            using var place = lines.Join(key);
            return (await ApplyAsync(place, message, question, cancel, withdraw: cancel).ConfigureAwait(false), null);
        }

        return await inFlight.RunAloneAsync(key, id, OnceAsync, cancel).ConfigureAwait(false);

        async Task<(object?, IdRow?)> OnceAsync()
        {
            if (kept.Expected is not null)
            {
                await inFlight.Answered(key, id);
            }

            using var place = lines.Join(key);
            var earlier = await Runtime.Reader.FindIdAsync(new(Name, key), id).ConfigureAwait(false) is { } found && found.Expires > Runtime.Time.Now() ? found : null;
            if (definition.RefusesReusedIds)
            {
                KeepOrCompare(key, message, kept, earlier);
            }

            var state = earlier is null ? await ApplyAsync(place, message, question, cancel, withdraw: default).ConfigureAwait(false) : null;
            inFlight.Follow(key, kept);
            return (state, earlier);
        }
    }

    private void KeepOrCompare(string key, TMessage message, KeptQuestion question, IdRow? earlier)
    {
        using var caller = Runtime.Culture.Enter();
        if (earlier is null)
        {
            question.Message = FirstMessage.Write(WriteMessage(message));
        }
        else if (earlier.Message is { } first && FirstMessage.IsOtherThan(first, message, typeof(TMessage), Codec.Payloads))
        {
            throw new IdReusedException(
                $"'{Names.Of(message)}' was not applied, because the key {new KeyName(Name, key)} has had another message with the id '{Names.OfKey(question.Id)}'. Give each new message its own.");
        }
    }

    private async ValueTask<object?> ApplyAsync(CallLines.Place place, TMessage message, Question? question, CancellationToken cancel, CancellationToken withdraw)
    {
        await place.Ahead.WaitAsync(cancel).ConfigureAwait(false);
        while (true)
        {
            var loaded = (await EnterAsync(place.Key, onlyIfStored: false, cancel).ConfigureAwait(false))!;
            var turn = new KeyTurn(message) { Question = question, Settles = question?.Expected is not null };
            try
            {
                var applied = turn.SendAsync<object?>(loaded.Loop, withdraw);
                (applied.IsFaulted ? null : place)?.Dispose();
                var state = await applied.ConfigureAwait(false);
                if (question is { Expected: not null, HasReply: false } && (loaded.Loop.Mailbox.IsClosed || loaded.IsPastGrace))
                {
                    // The caller may be another key's work, which must be cancelled too before it can take this for a real failure.
                    await (loaded.IsPastGrace ? Runtime.WoundDown : Task.CompletedTask).WaitAsync(cancel).ConfigureAwait(false);
                    throw Unanswered(turn, loaded);
                }

                return state;
            }
            catch (ObjectDisposedException) when (loaded.Loop.Mailbox.IsClosed || loaded.Loop.Shutdown is { NeverOpened: true })
            {
                // If it was not applied, the key could not open, or is being deleted and will start afresh.
                await loaded.Opened.ConfigureAwait(false);
                if (turn.IsStored)
                {
                    throw Unanswered(turn, loaded);
                }
            }
            catch (StorageException failure) when (failure.InnerException is StaleKeyException && !turn.IsStored)
            {
                throw new StorageException(failure.Message, new StaleKeyException(loaded.Name) { RefusedWholeMessage = true });
            }
            finally
            {
                Leave(loaded);
            }
        }

        static ReplyException Unanswered(KeyTurn turn, ActiveKey key) => new($"'{Names.Of(turn.Subject)}' was applied, but the key {key.Name} was deleted or stopped before its reply.");
    }

    /// <summary>Gives a key's store, which stays in memory until <see cref="Leave"/>. It is null only for a key that had to be stored, and is not.</summary>
    private async ValueTask<LoadedKey<TState, TMessage>?> EnterAsync(string key, bool onlyIfStored, CancellationToken cancel)
    {
        while (true)
        {
            var (active, isNew) = await Runtime.Active.EnterAsync(new(Name, key), this, cancel).ConfigureAwait(false);
            var (loaded, isLoaded) = ((LoadedKey<TState, TMessage>)active, false);
            try
            {
                if (isNew)
                {
                    await loaded.LoadAsync(onlyIfStored).ConfigureAwait(false);
                }

                isLoaded = await loaded.Loaded.ConfigureAwait(false);
                if (isLoaded || isNew)
                {
                    return isLoaded ? loaded : null;
                }
            }
            finally
            {
                Leave(isLoaded ? null : loaded);
            }
        }
    }

    private void Leave(ActiveKey? key)
    {
        if (key is not null)
        {
            Runtime.Active.Leave(key);
        }
    }
}
