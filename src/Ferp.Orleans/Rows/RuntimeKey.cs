using System.Runtime.CompilerServices;

namespace Ferp.Orleans;

/// <summary>
/// The grain of a key in SQL. It has no state: it only marks this silo as the one whose runtime may load the key. So it stays
/// while the key is in memory, and takes the key with it when it goes.
/// </summary>
internal sealed class RuntimeKey<TState, TMessage>(RuntimeKind<TState, TMessage> host, StoreGrain grain, string key) : Activation<TState, TMessage>(host)
    where TMessage : notnull
{
    private static readonly TimeSpan ReviewPeriod = TimeSpan.FromSeconds(15);

    private volatile bool wasUsed;
    private int watches;

    private HostedKeys<TState, TMessage> Keys
    {
        get
        {
            wasUsed = true;
            return host.Keys;
        }
    }

    public override Task RestoreAsync(CancellationToken cancel)
    {
        grain.RegisterGrainTimer(Review, new() { DueTime = ReviewPeriod, Period = ReviewPeriod, Interleave = true, KeepAlive = true });
        grain.StayFor(Timeout.InfiniteTimeSpan);
        return Task.CompletedTask;
    }

    public override Task<Found> FindAsync() => host.FindAsync(key);

    /// <summary>A reminder is left from grain storage. It is needed until the key has been copied from there.</summary>
    public override async Task RemindAsync() => await (await Keys.RowOfAsync(key, default).ConfigureAwait(true) is null ? Task.CompletedTask : Reminder.RemoveAsync(grain)).ConfigureAwait(true);

    public override Task<bool> DeleteAsync() => Keys.DeleteAsync(key);

    public override async Task WakeAsync(bool expires)
    {
        await Keys.Runtime.ReadyAsync(default).ConfigureAwait(false);
        await (expires ? Keys.ExpireAsync(key) : Keys.WakeAsync(key)).ConfigureAwait(false);
    }

    public override async Task<(int Count, Exception? Failure)> DeliverAsync(Told[] lane)
    {
        await Keys.Runtime.ReadyAsync(default).ConfigureAwait(false);
        var (count, failure) = await Keys.DeliverAsync([.. lane.Select(told => told.ToRow(new(host.Name, key)))]).ConfigureAwait(false);
        return (count, failure is not null && Keys.Runtime.Stopping.IsCancellationRequested ? KeyRuntime.HasStopped() : failure);
    }

    public override async IAsyncEnumerable<Value> WatchAsync([EnumeratorCancellation] CancellationToken cancel)
    {
        Interlocked.Increment(ref watches);
        try
        {
            await foreach (var state in Keys.WatchAsync(key, cancel).ConfigureAwait(false))
            {
                if (TryValueOf(state) is { } value)
                {
                    yield return value;
                }
            }
        }
        finally
        {
            Interlocked.Decrement(ref watches);
        }
    }

    protected override async Task<Value> SendAsync(TMessage message, string? id) =>
        TryValueOf(await Keys.SendAsync(key, message, id, default).ConfigureAwait(false)) ?? (await FindAsync().ConfigureAwait(false)).State;

    protected override Task<Payload> AskAsync(TMessage message, string? id, string asked) => Keys.AskAsync(key, message, id, asked).AsTask();

    protected override Task CloseAsync(CancellationToken cancel) => host.Keys.ReleaseAsync(key, cancel);

    /// <summary>Null for a state that a later turn of the same commit replaced, and so never had to be storable.</summary>
    private Value? TryValueOf(TState state)
    {
        try
        {
            return host.ValueOf(state);
        }
        catch (UnstorableException)
        {
            return null;
        }
    }

    private Task Review()
    {
        if (!wasUsed && Volatile.Read(ref watches) == 0 && !host.Keys.Runtime.Active.Has(new(host.Name, key)))
        {
            grain.Rest();
        }

        wasUsed = false;
        return Task.CompletedTask;
    }
}
