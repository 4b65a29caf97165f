using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;

namespace Ferp.Persistence;

/// <summary>
/// Loads keys that nobody has called: those that are due, and after a start those with subscriptions. It only reads the indexes, since a
/// key in memory fires its own deadlines. Few are loaded at once, so that a commit is never full of them.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphores have no wait handles, and a late wake-up may still release one.")]
internal sealed class Waker(KeyRuntime runtime)
{
    private const int AtOnce = 16;

    // A deadline that is stuck stays due.
    private const int MillisecondsBetweenWakes = 10_000;

    private static readonly TimeSpan InUsePause = TimeSpan.FromMilliseconds(500);

    // A key whose member has frozen must not keep its place among those being woken.
    private static readonly TimeSpan LongestStay = TimeSpan.FromSeconds(1);

    private readonly ConcurrentDictionary<KeyName, bool> expiring = [];

    // A cluster reads the index again and again. These rows are on their way, or were woken lately, and each has the tick when it is forgotten.
    private readonly ConcurrentDictionary<WakeRow, long> woken = [];
    private readonly Alarm alarm = new(runtime.Time);
    private readonly Alarm resumption = new(runtime.Time);
    private readonly SemaphoreSlim duePlaces = new(AtOnce);
    private readonly SemaphoreSlim awakePlaces = new(AtOnce);
    private (long Due, long Row) passed = (long.MinValue, 0);
    private long resumed;

    /// <summary>Says that a key has been stored, or has left memory, with a due time.</summary>
    public void Expect(long? due)
    {
        if (due is not null)
        {
            alarm.Expect(due.Value);
        }
    }

    /// <summary>Says that keys with subscriptions may have lost the process that ran them.</summary>
    public void ResumeAgain()
    {
        woken.Clear();
        resumption.Ring();
    }

    /// <summary>Loads a key in the background, once a failure has passed.</summary>
    public void WakeLater(KeyName name, Exception? failure) => _ = KeyRuntime.Apart(async () =>
    {
        if (failure is null || await runtime.PauseAsync(failure).ConfigureAwait(false))
        {
            await WakeAsync(name, expires: false).ConfigureAwait(false);
        }
    });

    /// <summary>Looks again, soon, at an expired key that was in use.</summary>
    public void ExpireLater(KeyName name) => _ = !expiring.TryAdd(name, true) ? null : KeyRuntime.Apart(async () =>
    {
        await Task.Delay(InUsePause, runtime.Stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        expiring.TryRemove(name, out _);
        await WakeAsync(name, expires: true).ConfigureAwait(false);
    });

    public async Task WakeDueAsync()
    {
        while (!runtime.Stopping.IsCancellationRequested)
        {
            var (now, page) = (runtime.Time.Now(), await runtime.Reader.DueAsync(passed.Due, passed.Row, IKeyReader.PageLength).ConfigureAwait(false));
            foreach (var row in page.TakeWhile(row => row.Due <= now))
            {
                // If a deadline comes before the expiry, it fires first, and the key is then due again.
                await (IsMine(row) ? BeginAsync(row, expires: row.Expires <= row.Due, duePlaces) : Task.CompletedTask).ConfigureAwait(false);
                passed = (row.Due, row.Row);
            }

            var next = page.Find(row => row.Due > now);
            if ((next is not null || page.Count == 0) && await alarm.WaitAsync(next?.Due, runtime.Stopping).ConfigureAwait(false) is var earliest && earliest <= passed.Due)
            {
                passed = (earliest, 0);
                foreach (var old in woken.Where(static each => each.Value < Environment.TickCount64))
                {
                    woken.TryRemove(old);
                }
            }
        }
    }

    public async Task ResumeAwakeAsync()
    {
        // In a cluster, the first pass too waits until the dead have been fenced.
        for (var waits = runtime.Cluster is not null && resumed == 0; ; (waits, resumed) = (true, 0))
        {
            await (waits ? resumption.WaitAsync(null, runtime.Stopping) : Task.CompletedTask).ConfigureAwait(false);
            try
            {
                await ResumeOnceAsync().ConfigureAwait(false);
            }
            catch (StorageException) when (runtime.Cluster is not null)
            {
                ResumeAgain();
                throw;
            }
        }
    }

    private bool IsMine(WakeRow row) => runtime.Cluster?.Wakes(row) != false;

    private async Task ResumeOnceAsync()
    {
        // The pace spares the machine and the partners, so it is in real time.
        var (began, count) = (Stopwatch.GetTimestamp(), 0.0);
        await foreach (var row in Pages.Of<WakeRow>(last => runtime.Reader.AwakeAsync(last?.Row ?? resumed), runtime.Stopping).Where(IsMine).ConfigureAwait(false))
        {
            if (TimeSpan.FromSeconds(count++ / runtime.Options.ResumesPerSecond) - Stopwatch.GetElapsedTime(began) is { TotalMilliseconds: > 10 } ahead)
            {
                await Task.Delay(ahead, runtime.Stopping).ConfigureAwait(false);
            }

            await BeginAsync(row, expires: false, awakePlaces).ConfigureAwait(false);
            resumed = row.Row;
        }

        // This may be the release that can load them.
        await foreach (var row in Pages.Of<UnloadableRow>(last => runtime.Reader.UnloadableAsync(last?.Name ?? new("", "")), runtime.Stopping).ConfigureAwait(false))
        {
            await BeginAsync(new(0, row.Name, 0, null), expires: false, awakePlaces).ConfigureAwait(false);
        }
    }

    /// <summary>Waits for a place, and wakes a key in the background.</summary>
    private async Task BeginAsync(WakeRow row, bool expires, SemaphoreSlim places)
    {
        if (runtime.Cluster is not null && !woken.TryAdd(row, long.MaxValue))
        {
            return;
        }

        await places.WaitAsync(runtime.Stopping).ConfigureAwait(false);
        _ = Task.Run(async () =>
        {
            Task waking = WakeAsync(row.Name, expires);
            do
            {
                await waking.WaitAsync(LongestStay).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
            while (!waking.IsCompleted && (runtime.Cluster is null || runtime.Commits.Trouble is not null));

            places.Release();
            await waking.ConfigureAwait(false);
            woken.TryUpdate(row, Environment.TickCount64 + MillisecondsBetweenWakes, long.MaxValue);
        });
    }

    private Task<bool> WakeAsync(KeyName name, bool expires) => runtime.PersevereAsync(async () =>
    {
        try
        {
            if (!runtime.Stopping.IsCancellationRequested && runtime.OwnerOf(name.Kind) is { } owner)
            {
                await (expires ? owner.ExpireAsync(name.Key) : owner.WakeAsync(name.Key)).ConfigureAwait(false);
            }
        }
        catch (StorageException failure) when (failure.InnerException is UnloadableException)
        {
            // It has been listed as stuck.
        }
    });
}
