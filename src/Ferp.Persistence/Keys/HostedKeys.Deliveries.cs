using System.Diagnostics;

namespace Ferp.Persistence;

// Messages from the outbox.
internal sealed partial class HostedKeys<TState, TMessage>
{
    public override async Task<(int Count, Exception? Failure)> DeliverAsync(List<OutboxRow> lane)
    {
        // An answer must not bring a deleted key back, so it is delivered by itself.
        var isAnswer = lane[0].Id is not null;
        List<(DeliveryTurn Turn, Activity? Span)> turns = [];
        LoadedKey<TState, TMessage>? loaded = null;
        object? first = null;
        try
        {
            first = Read(lane[0]);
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

                var span = KeySpans.Continue(row, "receive", this);
                turns.Add((new(message, row, order) { Waiter = new() }, span));
            }

            var offered = turns.TakeWhile(each => loaded.Loop.Offer(each.Turn, waits: true)).Select(each => (Task)each.Turn.Waiter!.Task).ToList();
            await Task.WhenAll(offered).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            var count = turns.TakeWhile(each => each.Turn.IsStored).Count();
            var failure = count < offered.Count && !loaded.Loop.Mailbox.IsClosed ? offered[count].Exception?.InnerException : null;
            return (count, failure is null ? null : turns[count].Turn.Threw ? new UndeliverableException(failure) : Refusal(failure));
        }
        catch (Exception failure)
        {
            return (0, first is null ? new UndeliverableException(failure) { IsUnreadable = true } : Refusal(failure));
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
}

/// <summary>A message that would fail the same way if it were delivered again now.</summary>
internal sealed class UndeliverableException(Exception cause) : Exception(cause.Message, cause)
{
    /// <summary>Whether it is the message or its key that this release cannot read.</summary>
    public bool IsUnreadable { get; init; } = cause.InnerException is UnloadableException;
}
