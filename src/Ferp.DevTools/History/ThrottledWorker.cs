using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;

namespace Ferp.DevTools;

/// <summary>Runs some work on the thread pool soon after each wake, for at most a third of the time. Unwoken, it holds no timer.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore has no wait handle.")]
internal sealed class ThrottledWorker(Action work)
{
    private static readonly TimeSpan ShortestRest = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan LongRest = TimeSpan.FromMilliseconds(200);

    private readonly SemaphoreSlim turnstile = new(1);
    private TimeSpan rest = ShortestRest;
    private int woken;
    private int slowed;

    public void Wake()
    {
        if (Volatile.Read(ref woken) == 0 && Interlocked.Exchange(ref woken, 1) == 0)
        {
            ThreadPool.UnsafeQueueUserWorkItem(static worker => _ = worker.RunAsync(), this, preferLocal: false);
        }
    }

    /// <summary>Makes the next rest a long one.</summary>
    public void SlowDown() => Volatile.Write(ref slowed, 1);

    private async Task RunAsync()
    {
        await turnstile.WaitAsync().ConfigureAwait(false);
        try
        {
            await Task.Delay(rest).ConfigureAwait(false);
            Interlocked.Exchange(ref woken, 0);
            var began = Stopwatch.GetTimestamp();
            work();
            var least = Interlocked.Exchange(ref slowed, 0) == 1 ? LongRest : ShortestRest;
            rest = TimeSpan.FromTicks(Math.Max(least.Ticks, 2 * Stopwatch.GetElapsedTime(began).Ticks));
        }
        finally
        {
            turnstile.Release();
        }
    }
}
