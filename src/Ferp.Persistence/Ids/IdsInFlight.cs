using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace Ferp.Persistence;

/// <summary>The ids whose messages are on their way. A repeat waits for the first, and then finds it stored or takes its place.</summary>
internal sealed class IdsInFlight
{
    private readonly ConcurrentDictionary<(string Key, string Id), Task> first = [];
    private readonly ConcurrentDictionary<(string Key, string Id), Task> unanswered = [];

    /// <summary>Notes a message that has been applied, if the work that follows from it may still give a reply.</summary>
    public void Follow(string key, KeptQuestion question)
    {
        if (question is { HasReply: false, Waiter.Task: { IsCompletedSuccessfully: false } work } && unanswered.TryAdd((key, question.Id), work))
        {
            _ = ForgetAsync((key, question.Id), work);
        }
    }

    /// <summary>Ends once the reply to a message that was only sent has been stored, or can no longer come.</summary>
    public ConfiguredTaskAwaitable Answered(string key, string id) =>
        (unanswered.TryGetValue((key, id), out var work) ? work : Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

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

    private async Task ForgetAsync((string Key, string Id) name, Task work)
    {
        await work.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        unanswered.TryRemove(name, out _);
    }
}
