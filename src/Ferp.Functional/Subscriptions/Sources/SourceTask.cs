namespace Ferp.Functional;

/// <summary>A source that is a task. Its cleanup cancels the task and waits for it.</summary>
internal sealed class SourceTask : IAsyncDisposable
{
    private readonly CancellationTokenSource stop = new();
    private readonly Task running;

    private SourceTask(SourceRun run, Func<CancellationToken, Task> work) => running = RunAsync(run, work);

    public static SourceTask Start(SourceRun run, Func<CancellationToken, Task> work) => new(run, work);

    public async ValueTask DisposeAsync()
    {
        try
        {
            stop.Cancel();
        }
        finally
        {
            await running.ConfigureAwait(false);
            stop.Dispose();
        }
    }

    private async Task RunAsync(SourceRun run, Func<CancellationToken, Task> work)
    {
        try
        {
            await work(stop.Token).ConfigureAwait(false);
            run.End();
        }
        catch (Exception exception) when (exception is OperationCanceledException or ObjectDisposedException && run.IsRefusing)
        {
            // This is how a stopped source hears of it, from its token or from its dispatcher.
        }
        catch (Exception exception)
        {
            run.Fail(exception);
        }
    }
}
