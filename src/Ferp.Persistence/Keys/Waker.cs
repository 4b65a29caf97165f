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

    private static readonly TimeSpan InUsePause = TimeSpan.FromMilliseconds(500);

    private readonly ConcurrentDictionary<KeyName, bool> expiring = [];
    private readonly Alarm alarm = new(runtime.Time);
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

    /// <summary>Loads a key in the background, once a failure has passed.</summary>
    public void WakeLater(KeyName name, Exception? failure) => _ = KeyRuntime.Apart(async () =>
    {
        if (failure is null || await runtime.PauseAsync(failure).ConfigureAwait(false))
        {
            await WakeAsync(new(0, name, 0, null), null).ConfigureAwait(false);
        }
    });

    /// <summary>Looks again, soon, at an expired key that was in use.</summary>
    public void ExpireLater(KeyName name) => _ = !expiring.TryAdd(name, true) ? null : KeyRuntime.Apart(async () =>
    {
        await Task.Delay(InUsePause, runtime.Stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        expiring.TryRemove(name, out _);
        await WakeAsync(new(0, name, 0, Expires: 0), null).ConfigureAwait(false);
    });

    public async Task WakeDueAsync()
    {
        while (true)
        {
            var (now, page) = (runtime.Time.Now(), await runtime.Reader.DueAsync(passed.Due, passed.Row, IKeyReader.PageLength).ConfigureAwait(false));
            foreach (var row in page.TakeWhile(row => row.Due <= now))
            {
                await duePlaces.WaitAsync(runtime.Stopping).ConfigureAwait(false);
                passed = (row.Due, row.Row);
                _ = Task.Run(() => WakeAsync(row, duePlaces));
            }

            if (await alarm.WaitAsync(page is [var first, ..] ? first.Due : null, runtime.Stopping).ConfigureAwait(false) is var earliest && earliest <= passed.Due)
            {
                passed = (earliest, 0);
            }
        }
    }

    public async Task ResumeAwakeAsync()
    {
        // The pace spares the machine and the partners, so it is in real time.
        var (began, count) = (Stopwatch.GetTimestamp(), 0.0);
        await foreach (var row in Pages.Of<WakeRow>(_ => runtime.Reader.AwakeAsync(resumed), runtime.Stopping).ConfigureAwait(false))
        {
            if (TimeSpan.FromSeconds(count++ / runtime.Options.ResumesPerSecond) - Stopwatch.GetElapsedTime(began) is { TotalMilliseconds: > 10 } ahead)
            {
                await Task.Delay(ahead, runtime.Stopping).ConfigureAwait(false);
            }

            await awakePlaces.WaitAsync(runtime.Stopping).ConfigureAwait(false);
            resumed = row.Row;
            _ = Task.Run(() => WakeAsync(row with { Expires = null }, awakePlaces));
        }

        // This may be the release that can load them.
        await foreach (var row in Pages.Of<UnloadableRow>(last => runtime.Reader.UnloadableAsync(last?.Name ?? new("", "")), runtime.Stopping).ConfigureAwait(false))
        {
            await WakeAsync(new(0, row.Name, 0, null), null).ConfigureAwait(false);
        }
    }

    private async Task WakeAsync(WakeRow row, SemaphoreSlim? places)
    {
        try
        {
            while (runtime.FindKind(row.Name.Kind) is { } kind && !runtime.Stopping.IsCancellationRequested)
            {
                try
                {
                    // If a deadline comes before the expiry, it fires first, and the key is then due again.
                    await (row.Expires <= row.Due ? kind.ExpireAsync(row.Name.Key) : kind.WakeAsync(row.Name.Key)).ConfigureAwait(false);
                    return;
                }
                catch (Exception failure)
                {
                    if (failure.InnerException is UnloadableException || !await runtime.PauseAsync(failure).ConfigureAwait(false))
                    {
                        return;
                    }
                }
            }
        }
        finally
        {
            places?.Release();
        }
    }
}
