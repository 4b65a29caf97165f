namespace Ferp.Functional;

/// <summary>
/// The asynchronous cleanups that have not ended. A new source waits for those that it may be replacing: within its own
/// child, any begun in the same step, and any of the same source.
/// </summary>
internal sealed class PendingCleanups(TurnLoop loop)
{
    private Dictionary<(ChildPath?, object), Task>? byOrigin;
    private Dictionary<ValueTuple<ChildPath?>, Task>? thisStep;
    private LinkedList<Sub>? running;

    public bool Any => running is { Count: > 0 };

    public void Track(Subscription source, Task cleanup)
    {
        if (cleanup.IsCompleted)
        {
            return;
        }

        var origin = (source.Place, source.Sub.Origin);
        var all = Join(byOrigin ??= [], origin, cleanup);
        _ = Join(thisStep ??= [], new(source.Place), cleanup);
        var seat = (running ??= []).AddLast(source.Sub);
        loop.PostAfter(cleanup, () => running.Remove(seat));
        loop.PostAfter(all, () => ((IDictionary<(ChildPath?, object), Task>)byOrigin).Remove(KeyValuePair.Create(origin, all)));
    }

    /// <summary>What a source must wait for before it starts.</summary>
    public Task Before(Subscription source) =>
        Any && source.Sub.WaitsForCleanups
            ? Task.WhenAll(
                byOrigin!.GetValueOrDefault((source.Place, source.Sub.Origin), Task.CompletedTask),
                thisStep?.GetValueOrDefault(new(source.Place)) ?? Task.CompletedTask)
            : Task.CompletedTask;

    public void EndStep() => thisStep = null;

    /// <summary>Reports the cleanups that a stopping store will wait for no longer.</summary>
    public void Abandon()
    {
        foreach (var sub in running ?? [])
        {
            loop.Report(FaultKind.Subscription, sub, new TimeoutException(
                $"The cleanup of '{Names.Of(sub)}' had not ended when the store stopped. " +
                "Have its source heed its cancellation token, or raise StoreOptions.ShutdownGrace."));
        }
    }

    private static Task Join<TKey>(Dictionary<TKey, Task> table, TKey key, Task cleanup)
        where TKey : notnull =>
        table[key] = table.TryGetValue(key, out var earlier) && !earlier.IsCompleted ? Task.WhenAll(earlier, cleanup) : cleanup;
}
