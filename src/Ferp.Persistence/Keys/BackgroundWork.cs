using Microsoft.Extensions.Logging;

namespace Ferp.Persistence;

/// <summary>Runs the work on keys that no caller waits for, and so no caller would try again.</summary>
internal sealed partial class BackgroundWork(KeyRuntime runtime, ILogger logger)
{
    /// <summary>Runs work with nothing of the context of whichever caller set it off.</summary>
    public static Task Apart(Func<Task> work)
    {
        var task = new Task<Task>(() =>
        {
            ExecutionContext.Restore(AmbientContexts.Empty);
            return work();
        });
        task.Start(TaskScheduler.Default);
        return task.Unwrap();
    }

    /// <summary>Runs a loop from when the cluster has been joined, if there is one, until the host stops.</summary>
    public Task KeepRunning(Func<Task> loop) => Apart(async () =>
    {
        await (runtime.Cluster?.Joined.WaitAsync(runtime.Stopping) ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _ = !runtime.Stopping.IsCancellationRequested && await PersevereAsync(loop).ConfigureAwait(false);
    });

    /// <summary>Makes a change that nobody could ask for again, however long storage is down. False if the host stopped first.</summary>
    public Task<bool> InsistAsync(Func<Change> change) => PersevereAsync(() => runtime.Commits.ApplyAsync(change()));

    /// <summary>Does background work again and again, with pauses, until it does not fail. False if the host stopped first.</summary>
    public async Task<bool> PersevereAsync(Func<Task> work)
    {
        while (true)
        {
            try
            {
                await work().ConfigureAwait(false);
                return true;
            }
            catch (Exception failure)
            {
                if (!await PauseAsync(failure).ConfigureAwait(false))
                {
                    return false;
                }
            }
        }
    }

    /// <summary>Waits until background work that has failed is worth another try. False if the host is stopping.</summary>
    public async Task<bool> PauseAsync(Exception failure)
    {
        if (!runtime.Stopping.IsCancellationRequested && runtime.Commits.Trouble is null)
        {
            Paused(logger, failure);
        }

        await runtime.Commits.WhenBack().WaitAsync(runtime.Stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return !runtime.Stopping.IsCancellationRequested;
    }

    [LoggerMessage(1, LogLevel.Error, "Background work on keys has failed, and will be tried again")]
    private static partial void Paused(ILogger logger, Exception failure);
}
