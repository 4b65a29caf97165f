using System.Collections.Concurrent;

namespace Ferp.Persistence;

/// <summary>The ids whose messages are on their way. A repeat waits for the first, and then finds it stored or takes its place.</summary>
internal sealed class IdsInFlight
{
    private readonly ConcurrentDictionary<(string Key, string Id), Task> first = [];

    public async ValueTask<T> RunAloneAsync<T>(string key, string id, Func<Task<T>> call, CancellationToken cancel)
    {
        var mine = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        while (first.GetOrAdd((key, id), mine.Task) is var earlier && earlier != mine.Task)
        {
            await earlier.WaitAsync(cancel).ConfigureAwait(false);
        }

        // A caller that gives up is likely to send the id again, so the first goes on without it, to keep the reply.
        return await RunAsync().WaitAsync(cancel).ConfigureAwait(false);

        async Task<T> RunAsync()
        {
            try
            {
                return await call().ConfigureAwait(false);
            }
            finally
            {
                first.TryRemove((key, id), out _);
                mine.SetResult();
            }
        }
    }
}
