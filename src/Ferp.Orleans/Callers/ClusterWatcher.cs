namespace Ferp.Orleans;

/// <summary>Watches one key, and follows it when it moves, from the state that it has on its new silo.</summary>
internal sealed class ClusterWatcher(ClusterLink link, string kind, string key, CancellationToken ended) : IAsyncDisposable
{
    private static readonly TimeSpan MovePause = TimeSpan.FromMilliseconds(100);

    private IAsyncEnumerator<Answer<Value>>? states;
    private Value? last;

    /// <summary>Null once it has ended. After the first state, it waits out what may pass.</summary>
    public async ValueTask<Value?> NextAsync()
    {
        while (!ended.IsCancellationRequested)
        {
            try
            {
                var isFresh = states is null;
                if (await link.CallAsync(kind, key, ReadAsync, isRepeatable: true, default).ConfigureAwait(false) is { } state)
                {
                    if (!isFresh || state != last)
                    {
                        return last = state;
                    }

                    continue;
                }
            }
            catch (StorageException failure) when (ended.IsCancellationRequested || (last is not null && failure.InnerException is not UnloadableException))
            {
                // Its silo has gone, or storage is down.
            }

            await Task.Delay(MovePause, ended).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return null;
    }

    public async ValueTask DisposeAsync()
    {
        // Its silo may be past answering, and forgets a watch that is not read.
        var closed = Interlocked.Exchange(ref states, null)?.DisposeAsync().AsTask() ?? Task.CompletedTask;
        await closed.WaitAsync(MovePause, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task<Answer<Value>> ReadAsync(IStoreGrain grain)
    {
        Answer<Value> answer = default;
        try
        {
            states ??= grain.WatchAsync(ended).GetAsyncEnumerator(ended);
            while (await states.MoveNextAsync().ConfigureAwait(false))
            {
                if (states.Current.Value != Value.NoNews)
                {
                    return answer = states.Current;
                }
            }

            return default;
        }
        catch (EnumerationAbortedException)
        {
            return default;
        }
        finally
        {
            if (answer.Value is null)
            {
                await DisposeAsync().ConfigureAwait(false);
            }
        }
    }
}
