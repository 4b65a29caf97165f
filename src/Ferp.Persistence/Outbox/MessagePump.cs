namespace Ferp.Persistence;

/// <summary>Hands the messages in the outbox to their keys.</summary>
internal sealed class MessagePump(KeyRuntime runtime) : OutboxPump(runtime, OutboxRow.Messages, maxRunning: 1024)
{
    /// <summary>A message has only one try unless the process stops during it.</summary>
    private const int MaxTries = 20;

    protected override async Task RunAsync(List<OutboxRow> lane)
    {
        var (name, key) = lane[0].To!.Value;
        var kind = Runtime.FindKind(name);
        if (kind is null || lane[0].Tries > MaxTries)
        {
            await ParkAsync(lane, kind is null ? $"No kind named '{name}' has been added. Call AddFerp with it." : OutboxEntry.Interrupted).ConfigureAwait(false);
            return;
        }

        while (lane.Count > 0 && !Runtime.Stopping.IsCancellationRequested)
        {
            var (count, failure) = await kind.DeliverAsync(lane).ConfigureAwait(false);
            lane.RemoveRange(0, count);
            if (failure is UndeliverableException && !Runtime.Stopping.IsCancellationRequested)
            {
                await ParkAsync(lane, failure.Message).ConfigureAwait(false);
                return;
            }

            if (failure is not null)
            {
                await Runtime.PauseAsync(failure).ConfigureAwait(false);
            }
        }
    }

    private async Task ParkAsync(List<OutboxRow> lane, string error)
    {
        // Its followers go back first, so that an operator who discards it finds them in line.
        await Task.WhenAll(lane.Skip(1).Select(follower => MoveAsync(follower, OutboxState.Behind))).ConfigureAwait(false);
        var row = lane[0] with { Error = error, Tries = Math.Clamp(lane[0].Tries, 1, MaxTries) };
        if (await MoveAsync(row, OutboxState.Parked).ConfigureAwait(false))
        {
            var (kind, key) = Runtime.FindKind(row.To!.Value.Kind) is null ? row.From : row.To.Value;
            Runtime.FindKind(kind)?.Report(key, FaultKind.Effect, row.Payload.Type, new InvalidOperationException(
                $"The message '{row.Payload.Type}' from {row.From} to {row.To} is parked, and later ones between them wait. {error}"));
        }
    }
}
