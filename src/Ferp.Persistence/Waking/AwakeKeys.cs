using System.Diagnostics;

namespace Ferp.Persistence;

/// <summary>Loads the keys that have subscriptions: after a start, and in a cluster whenever a member has come or gone.</summary>
internal sealed class AwakeKeys(KeyRuntime runtime)
{
    private readonly Alarm again = new(runtime.Time);
    private readonly WakingPlaces places = new(runtime);
    private long resumed;

    public void ResumeAgain() => again.Ring();

    public async Task RunAsync()
    {
        // In a cluster, the first pass too waits until the dead have been fenced.
        for (var waits = runtime.Cluster is not null && resumed == 0; ; (waits, resumed) = (true, 0))
        {
            await (waits ? again.WaitAsync(null, runtime.Stopping) : Task.CompletedTask).ConfigureAwait(false);
            try
            {
                await ResumeAsync().ConfigureAwait(false);
            }
            catch (StorageException) when (runtime.Cluster is not null)
            {
                ResumeAgain();
                throw;
            }
        }
    }

    private async Task ResumeAsync()
    {
        // The pace spares the machine and the partners, so it is in real time.
        var (began, count) = (Stopwatch.GetTimestamp(), 0.0);
        var rows = Pages.Of<WakeRow>(last => runtime.Reader.AwakeAsync(last?.Row ?? resumed), runtime.Stopping);
        await foreach (var row in rows.Where(row => runtime.Cluster?.Wakes(row) != false).ConfigureAwait(false))
        {
            if (TimeSpan.FromSeconds(count++ / runtime.Options.ResumesPerSecond) - Stopwatch.GetElapsedTime(began) is { TotalMilliseconds: > 10 } ahead)
            {
                await Task.Delay(ahead, runtime.Stopping).ConfigureAwait(false);
            }

            await places.BeginAsync(row.Name, expires: false).ConfigureAwait(false);
            resumed = row.Row;
        }

        // This may be the release that can load them.
        await foreach (var row in Pages.Of<UnloadableRow>(last => runtime.Reader.UnloadableAsync(last?.Name ?? new("", "")), runtime.Stopping).ConfigureAwait(false))
        {
            await places.BeginAsync(row.Name, expires: false).ConfigureAwait(false);
        }
    }
}
