namespace Ferp.Persistence;

/// <summary>Hands the messages in the outbox to their keys.</summary>
internal sealed class MessagePump(KeyRuntime runtime) : OutboxPump(runtime, OutboxRow.Messages, maxRunning: 1024)
{
    /// <summary>A message has only one try unless the process stops during it.</summary>
    private const int MaxTries = 20;

    private static readonly TimeSpan RoomPause = TimeSpan.FromSeconds(1);

    /// <summary>The only member with a kind may be restarting.</summary>
    private static readonly TimeSpan KindPause = TimeSpan.FromSeconds(15);

    protected override async Task RunAsync(List<OutboxRow> lane)
    {
        var name = lane[0].To!.Value.Kind;
        var owner = Runtime.OwnerOf(name);
        if (owner is null && Runtime.Cluster is not null && lane[0].Tries < MaxTries)
        {
            await PutOffAsync(lane, lane[0].Tries, KindPause).ConfigureAwait(false);
            return;
        }

        if (owner is null || lane[0].Tries > MaxTries)
        {
            await ParkAsync(lane, owner is null ? $"No kind named '{name}' has been added. Call AddFerp with it." : OutboxEntry.Interrupted).ConfigureAwait(false);
            return;
        }

        while (lane.Count > 0 && !Runtime.Stopping.IsCancellationRequested)
        {
            var (count, failure) = await owner.DeliverAsync(lane).ConfigureAwait(false);
            lane.RemoveRange(0, count);
            if (failure is UndeliverableException && !Runtime.Stopping.IsCancellationRequested)
            {
                await ParkAsync(lane, failure.Message).ConfigureAwait(false);
                return;
            }

            if (failure is NoRoomException)
            {
                // It gives its place up, so that messages to the keys that are in memory go on.
                await PutOffAsync(lane, Math.Max(0, lane[0].Tries - 1), RoomPause).ConfigureAwait(false);
                var options = (Runtime.FindKind(name) ?? Runtime.FindKind(lane[0].From.Kind))?.Options;
                Faults.Tell(options?.Name, options?.OnWarning, $"A message from {lane[0].From} is tried again in {RoomPause}. {failure.Message}");
                return;
            }

            if (failure is not null && await Runtime.Background.PauseAsync(failure).ConfigureAwait(false) && Runtime.Cluster is not null)
            {
                // Some may have been applied unheard, and only storage knows which.
                await PutOffAsync(lane, Math.Max(0, lane[0].Tries - 1), TimeSpan.Zero).ConfigureAwait(false);
                return;
            }
        }
    }

    private async Task PutOffAsync(List<OutboxRow> lane, int tries, TimeSpan pause)
    {
        await ReleaseFollowersAsync(lane).ConfigureAwait(false);
        await MoveAsync(lane[0] with { Tries = tries }, OutboxState.Waiting, Clock.After(Runtime.Time.Now(), pause)).ConfigureAwait(false);
    }

    private Task<bool[]> ReleaseFollowersAsync(List<OutboxRow> lane) => Task.WhenAll(lane.Skip(1).Select(follower => MoveAsync(follower, OutboxState.Behind)));

    private async Task ParkAsync(List<OutboxRow> lane, string error)
    {
        // Its followers go back first, so that an operator who discards it finds them in line.
        await ReleaseFollowersAsync(lane).ConfigureAwait(false);
        var row = lane[0] with { Error = error, Tries = Math.Clamp(lane[0].Tries, 1, MaxTries) };
        if (await MoveAsync(row, OutboxState.Parked).ConfigureAwait(false))
        {
            var (kind, key) = Runtime.FindKind(row.To!.Value.Kind) is null ? row.From : row.To.Value;
            Runtime.FindKind(kind)?.Report(key, FaultKind.Effect, row.Payload.Type, new InvalidOperationException(
                $"The message '{row.Payload.Type}' from {row.From} to {row.To} is parked, and later ones between them wait. {error}"));
        }
    }
}
