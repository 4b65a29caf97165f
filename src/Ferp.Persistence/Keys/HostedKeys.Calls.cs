using System.Collections.Concurrent;
using System.Diagnostics;

namespace Ferp.Persistence;

// What needs a key's store: messages, wake-ups and deletions.
internal sealed partial class HostedKeys<TState, TMessage>
{
    // The ids whose messages are on their way. A repeat waits for the first, and then finds it stored or takes its place.
    private readonly ConcurrentDictionary<(string Key, string Id), Task> inFlight = [];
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
            throw new ArgumentException(
                "A reply that is kept for an id could not be read back as object, so the message was not sent. " +
                "Give the replies one type, such as a base record or an Either, and ask for that.", nameof(id));
        }

        var question = id is null ? new Question(typeof(TReply)) : new KeptQuestion(id, typeof(TReply), message);
        if ((await CallAsync(key, message, question, cancel).ConfigureAwait(false)).Earlier is not { } earlier)
        {
            return question.Take<TReply>(Effects.Send(message));
        }

        var stored = earlier.Reply ?? throw new ReplyException(
            $"A message with the id '{Names.OfKey(id!)}' has been applied, and no reply to it is stored: it has given none that could be, or the process stopped first. Read the key's state instead.");
        using var caller = Runtime.Culture.Enter();
        try
        {
            return Codec.Payloads.TryRead(stored, typeof(TReply), out var reply) && Question.Fits(reply, typeof(TReply))
                ? (TReply)reply!
                : throw Question.Mismatch(Effects.Send(message), $"of type {Names.OfKey(stored.Type)}", typeof(TReply));
        }
        catch (StorageException unreadable)
        {
            // A StorageException would ask the caller to send the message again.
            throw new ReplyException($"A message with the id '{Names.OfKey(id!)}' has been applied, and its reply cannot be read. {unreadable.Message}", unreadable);
        }
    }

    public override async Task<(int Count, Exception? Failure)> DeliverAsync(List<OutboxRow> lane)
    {
        // An answer must not bring a deleted key back, so it is delivered by itself.
        var isAnswer = lane[0].Id is not null;
        List<(DeliveryTurn Turn, Activity? Span)> turns = [];
        LoadedKey<TState, TMessage>? loaded = null;
        try
        {
            var first = Read(lane[0]);
            if ((loaded = await EnterAsync(lane[0].To!.Value.Key, onlyIfStored: isAnswer, Runtime.Stopping).ConfigureAwait(false)) is null || (isAnswer && loaded.Row?.Life != lane[0].Life))
            {
                await Runtime.Commits.ApplyAsync(new OutboxMove(lane[0], OutboxState.Running, null, Runtime.Time.Now())).ConfigureAwait(false);
                return (1, null);
            }

            await loaded.Opened.ConfigureAwait(false);
            var order = new DeliveryTurn.Lane();
            foreach (var row in lane.Skip(1).TakeWhile(row => row.Id is null).Prepend(lane[0]))
            {
                if ((turns.Count == 0 ? first : TryRead(row)) is not { } message)
                {
                    break;
                }

                var span = KeySpans.Continue(row, $"receive {Name}");
                turns.Add((new(message, row, order) { Waiter = new() }, span));
            }

            var offered = turns.TakeWhile(each => loaded.Loop.Offer(each.Turn, waits: true)).Select(each => (Task)each.Turn.Waiter!.Task).ToList();
            await Task.WhenAll(offered).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            var count = turns.TakeWhile(each => each.Turn.IsStored).Count();
            return (count, count < offered.Count && offered[count].Exception?.InnerException is { } failure && !loaded.Loop.Mailbox.IsClosed ? Refusal(failure) : null);
        }
        catch (Exception failure)
        {
            return (0, loaded is null && turns.Count == 0 && TryRead(lane[0]) is null ? new UndeliverableException(failure) : Refusal(failure));
        }
        finally
        {
            turns.ForEach(each => each.Span?.Dispose());
            Leave(loaded);
        }

        // Only a failure of storage itself, or a lack of room, can pass.
        static Exception Refusal(Exception failure) =>
            failure is StorageException { InnerException: not UnloadableException } or NoRoomException ? failure : new UndeliverableException(failure);
    }

    public override async Task WakeAsync(string key)
    {
        var loaded = await EnterAsync(key, onlyIfStored: true, Runtime.Stopping).ConfigureAwait(false);
        try
        {
            if (loaded is not null)
            {
                await loaded.Opened.ConfigureAwait(false);
                var passed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                loaded.Loop.Post(passed.SetResult);

                // A key that blocks must not keep its place among those being woken.
                await passed.Task.WaitAsync(TimeSpan.FromSeconds(1)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
        finally
        {
            Leave(loaded);
        }
    }

    public override async Task ExpireAsync(string key)
    {
        var now = Runtime.Time.Now();
        if (await RowOfAsync(key, default).ConfigureAwait(false) is { } row)
        {
            var state = await NotedStateOfAsync(row).ConfigureAwait(false);

            // Loading it stores its new expiry.
            await (HasExpired(row, state, now) ? DeleteAsync(key, now) : WakeAsync(key)).ConfigureAwait(false);
        }
    }

    public override async Task<bool> DeleteAsync(string key, long? ifExpiredBy)
    {
        await Runtime.ReadyAsync(default).ConfigureAwait(false);
        var name = new KeyName(Name, key);

        // A stop that is asked for from inside the store would not wait.
        ExecutionContext.Restore(AmbientContexts.Empty);
        var (shut, isNew) = await Runtime.Active.ShutAsync(name, this).ConfigureAwait(false);
        var delete = new KeyDelete(name, ifExpiredBy);
        try
        {
            if (isNew)
            {
                ((LoadedKey<TState, TMessage>)shut).Abandon();
            }

            await shut.StopAsync(cancelsEffects: true, default).ConfigureAwait(false);
            var stamp = await Runtime.Commits.ApplyAsync(delete).ConfigureAwait(false);
            if (delete.WasDeleted)
            {
                Watches.Publish(key, new(stamp, default!, IsDeletion: true));
            }

            return delete.WasDeleted;
        }
        finally
        {
            Runtime.Active.Remove(shut);
            if (!delete.Task.IsCompletedSuccessfully || (ifExpiredBy is not null && !delete.WasDeleted))
            {
                // It is still stored, and its subscriptions have been stopped.
                Runtime.Waker.WakeLater(name, null);
            }
        }
    }

    private object? TryRead(OutboxRow row)
    {
        try
        {
            return Read(row);
        }
        catch (StorageException)
        {
            return null;
        }
    }

    private async ValueTask<(object? State, IdRow? Earlier)> CallAsync(string key, TMessage message, Question? question, CancellationToken cancel)
    {
        await Runtime.ReadyAsync(cancel).ConfigureAwait(false);
        using var span = KeySpans.StartIfNone("send", Name);
        if (question is not KeptQuestion { Id: var id })
        {
            using var place = lines.Join(key);
            return (await ApplyAsync(place, message, question, cancel, withdraw: cancel).ConfigureAwait(false), null);
        }

        var mine = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        while (inFlight.GetOrAdd((key, id), mine.Task) is var first && first != mine.Task)
        {
            await first.WaitAsync(cancel).ConfigureAwait(false);
        }

        // A caller that gives up is likely to send the id again, so the first goes on without it, to keep the reply.
        return await OnceAsync().WaitAsync(cancel).ConfigureAwait(false);

        async Task<(object?, IdRow?)> OnceAsync()
        {
            try
            {
                using var place = lines.Join(key);
                return await Runtime.Reader.FindIdAsync(new(Name, key), id).ConfigureAwait(false) is { } earlier && earlier.Expires > Runtime.Time.Now()
                    ? (null, earlier)
                    : (await ApplyAsync(place, message, question, cancel, withdraw: default).ConfigureAwait(false), null);
            }
            finally
            {
                inFlight.TryRemove((key, id), out _);
                mine.SetResult();
            }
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
                return question is { Expected: not null, HasReply: false } && loaded.Loop.Mailbox.IsClosed ? throw Unanswered(turn, loaded) : state;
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

/// <summary>A message that would fail the same way if it were delivered again now.</summary>
internal sealed class UndeliverableException(Exception cause) : Exception(cause.Message, cause);
