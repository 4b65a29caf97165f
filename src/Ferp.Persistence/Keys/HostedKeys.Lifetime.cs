namespace Ferp.Persistence;

// Waking, expiring and deleting keys.
internal sealed partial class HostedKeys<TState, TMessage>
{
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

            // If this release keeps it longer, loading it stores its new expiry.
            await (HasExpired(row, state, now) ? DeleteAsync(key, now) : WakeAsync(key)).ConfigureAwait(false);
        }
    }

    public override Task<bool> DeleteAsync(string key) => DeleteAsync(key, null);

    /// <summary>Takes a key out of memory because its cluster has taken it from this process. Its effects get their grace.</summary>
    public async Task ReleaseAsync(string key, CancellationToken outOfTime)
    {
        var name = new KeyName(Name, key);
        if (!Runtime.Active.Has(name))
        {
            return;
        }

        ExecutionContext.Restore(AmbientContexts.Empty);
        var (shut, isNew) = await Runtime.Active.ShutAsync(name, this, _ => true).ConfigureAwait(false);
        try
        {
            (isNew ? (LoadedKey<TState, TMessage>)shut! : null)?.Abandon();
            await shut!.StopAsync(cancelsEffects: false, outOfTime).ConfigureAwait(false);
        }
        finally
        {
            Runtime.Active.Remove(shut!);
            if (shut is LoadedKey<TState, TMessage> { Row.IsAwake: true })
            {
                Runtime.Waker.WakeLater(name, null);
            }
        }
    }

    private async Task<bool> DeleteAsync(string key, long? ifExpiredBy)
    {
        await Runtime.ReadyAsync(default).ConfigureAwait(false);
        var name = new KeyName(Name, key);

        // A stop that is asked for from inside the store would not wait.
        ExecutionContext.Restore(AmbientContexts.Empty);
        using var place = lines.Join(key);
        await place.Ahead.ConfigureAwait(false);

        // A key that is in use may be about to be revived, and an expiry must not cancel its work.
        var (shut, isNew) = await Runtime.Active.ShutAsync(name, this, active => ifExpiredBy is null
            || active is LoadedKey<TState, TMessage> { Callers: 0, Activity: not KeyActivity.Busy, Row.Expires: { } expires } && expires <= ifExpiredBy).ConfigureAwait(false);
        if (shut is null)
        {
            Runtime.Waker.ExpireLater(name);
            return false;
        }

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
}
