namespace Ferp.Persistence;

/// <summary>The keys that are in memory: at most one store for each key, within the limits. No store is ever run under its lock.</summary>
internal sealed class ActiveKeys(StoresOptions options, TimeProvider time)
{
    private readonly Lock gate = new();
    private readonly Dictionary<KeyName, ActiveKey> keys = [];
    private readonly IdleKeys idle = new(options.MaxIdleKeys);
    private readonly Queue<TaskCompletionSource> needRoom = [];
    private readonly Alarm alarm = new(time);
    private int held;
    private bool isClosed;

    public int Count => keys.Count;

    /// <summary>Gives a key, which stays in memory until <see cref="Leave"/>. The caller who has made it must load it.</summary>
    public async ValueTask<(ActiveKey Key, bool IsNew)> EnterAsync(KeyName name, HostedKeys kind, CancellationToken cancel)
    {
        while (true)
        {
            var (key, isNew, turn) = TryEnter(name, kind);
            Trim();
            if (key is not null)
            {
                return (key, isNew);
            }

            // A caller that has given up must not be handed a place, but a deletion is shared by all who wait for it.
            using var withdrawal = turn!.Task.AsyncState is null ? cancel.Register(() => turn.TrySetCanceled(cancel)) : default;
            await (turn.Task.AsyncState is null ? turn.Task : turn.Task.WaitAsync(cancel)).ConfigureAwait(false);
        }
    }

    public void Leave(ActiveKey key)
    {
        lock (gate)
        {
            key.Callers--;
            WakeOne(key.Waiting);
            Relist(key);
        }

        Trim();
    }

    /// <summary>Keeps new callers from a key until <see cref="Remove"/>, whether it is in memory or not. It gives no key if one in memory fails a condition.</summary>
    public async ValueTask<(ActiveKey? Key, bool IsNew)> ShutAsync(KeyName name, HostedKeys kind, Func<ActiveKey, bool> may)
    {
        while (true)
        {
            Task earlier;
            lock (gate)
            {
                var isNew = isClosed ? throw KeyRuntime.HasStopped() : !keys.ContainsKey(name);
                var key = isNew ? keys[name] = kind.NewKey(name) : keys[name];
                if (key.Leaving is null)
                {
                    key.Leaving = isNew || may(key) ? new(key, TaskCreationOptions.RunContinuationsAsynchronously) : null;
                    Relist(key);
                    return (key.Leaving is null ? null : key, isNew);
                }

                earlier = key.Leaving.Task;
            }

            await earlier.ConfigureAwait(false);
        }
    }

    public bool Has(KeyName name)
    {
        lock (gate)
        {
            return !isClosed && keys.ContainsKey(name);
        }
    }

    public List<ActiveKey> All()
    {
        lock (gate)
        {
            return [.. keys.Values];
        }
    }

    public void Note(ActiveKey key, KeyActivity activity)
    {
        lock (gate)
        {
            held += key.HasLeft ? 0 : (activity is KeyActivity.Held ? 1 : 0) - (key.Activity is KeyActivity.Held ? 1 : 0);
            key.Activity = activity;
            Relist(key);
            while (held >= options.MaxActiveKeys && WakeOne(needRoom))
            {
                // Each is refused when it looks again.
            }
        }

        Trim();
    }

    /// <summary>Removes a key, unless it is in use or being deleted.</summary>
    public bool TryRemove(ActiveKey key, bool evenInUse = false)
    {
        lock (gate)
        {
            var removes = !key.HasLeft && key.Leaving is null && (evenInUse || key.Callers == 0);
            if (removes)
            {
                Remove(key);
            }

            return removes;
        }
    }

    public void Remove(ActiveKey key)
    {
        lock (gate)
        {
            keys.Remove(key.Name);
            (key.HasLeft, held) = (true, held - (key.Activity is KeyActivity.Held ? 1 : 0));
            Relist(key);
            key.Leaving?.SetResult();
            WakeOne(needRoom);
            WakeAll(key.Waiting);
        }
    }

    /// <summary>Refuses callers from here on, and gives the keys to stop.</summary>
    public List<ActiveKey> Close()
    {
        lock (gate)
        {
            isClosed = true;
            WakeAll(needRoom);
            return [.. keys.Values];
        }
    }

    public async Task EvictOldAsync(CancellationToken stopping)
    {
        for (long? next = null; ;)
        {
            await alarm.WaitAsync(next, stopping).ConfigureAwait(false);
            var now = time.Now();
            Trim(idleSince: Clock.After(now, -options.IdleTimeout));
            lock (gate)
            {
                next = idle.Oldest is { } oldest ? Clock.After(oldest.IdleSince, options.IdleTimeout) : null;
            }
        }
    }

    private static bool WakeOne(Queue<TaskCompletionSource>? queue)
    {
        while (queue?.TryDequeue(out var next) == true)
        {
            if (next.TrySetResult())
            {
                return true;
            }
        }

        return false;
    }

    private static void WakeAll(Queue<TaskCompletionSource>? queue)
    {
        while (WakeOne(queue))
        {
            // Each looks again.
        }
    }

    private static TaskCompletionSource Join(Queue<TaskCompletionSource> queue)
    {
        var turn = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        queue.Enqueue(turn);
        return turn;
    }

    private (ActiveKey? Key, bool IsNew, TaskCompletionSource? Turn) TryEnter(KeyName name, HostedKeys kind)
    {
        lock (gate)
        {
            var key = isClosed ? throw KeyRuntime.HasStopped() : keys.GetValueOrDefault(name);
            var isNew = key is null;
            if (isNew && keys.Count >= options.MaxActiveKeys)
            {
                return held < options.MaxActiveKeys ? (null, false, Join(needRoom)) : throw new NoRoomException(
                    $"The key {name} cannot be loaded: {options.MaxActiveKeys} keys are held in memory by their subscriptions, the limit that " +
                    "StoresOptions.MaxActiveKeys sets. Raise it, or use deadlines, which need no memory.");
            }

            key ??= keys[name] = kind.NewKey(name);
            if (keys.Count < options.MaxActiveKeys)
            {
                // This caller may have been woken for room that it did not need.
                WakeOne(needRoom);
            }

            if (key.Leaving is not null || key.Callers >= kind.Options.MaxQueueLength)
            {
                return (null, false, key.Leaving ?? Join(key.Waiting ??= []));
            }

            key.IsUsedAgain = !isNew || idle.IsBack(name);
            key.Callers++;
            Relist(key);
            return (key, isNew, null);
        }
    }

    private void Relist(ActiveKey key)
    {
        var isIdle = key is { Callers: 0, Activity: KeyActivity.AtRest, Leaving: null, HasLeft: false };
        if (isIdle && key.IdleSeat?.List is null)
        {
            key.IdleSince = time.Now();
            idle.Add(key);
            if (idle.Count == 1)
            {
                alarm.Expect(Clock.After(key.IdleSince, options.IdleTimeout));
            }
        }
        else if (!isIdle)
        {
            IdleKeys.Remove(key);
        }
    }

    /// <summary>Evicts idle keys, while there are too many, or a caller needs room, or they have been idle since a time.</summary>
    private void Trim(long idleSince = long.MinValue)
    {
        // Whoever changes these counts comes here afterwards, so a look without the lock misses nothing.
        while (idle.AreTooMany || needRoom.Count > 0 || idleSince > long.MinValue)
        {
            ActiveKey? leaver;
            lock (gate)
            {
                leaver = idle.AreTooMany || (needRoom.Count > 0 && keys.Count >= options.MaxActiveKeys) ? idle.NextToLeave : idle.Oldest?.IdleSince <= idleSince ? idle.Oldest : null;
                if (leaver is null)
                {
                    return;
                }

                IdleKeys.Remove(leaver);
            }

            leaver.Evict();
        }
    }
}
