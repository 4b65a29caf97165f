using System.Diagnostics;

namespace Ferp.DevTools;

/// <summary>Runs some work on the thread pool soon after each wake, for at most a third of the time. Unwoken, it holds no timer.</summary>
internal sealed class Pacer(Action work)
{
    private static readonly TimeSpan ShortestRest = TimeSpan.FromMilliseconds(20);

    private TimeSpan rest = ShortestRest;
    private int woken;

    public void Wake()
    {
        if (Volatile.Read(ref woken) == 0 && Interlocked.Exchange(ref woken, 1) == 0)
        {
            ThreadPool.UnsafeQueueUserWorkItem(static pacer => _ = pacer.RunAsync(), this, preferLocal: false);
        }
    }

    private SemaphoreSlim Turnstile { get; } = new(1);

    private async Task RunAsync()
    {
        await Turnstile.WaitAsync().ConfigureAwait(false);
        try
        {
            await Task.Delay(rest).ConfigureAwait(false);
            Interlocked.Exchange(ref woken, 0);
            var began = Stopwatch.GetTimestamp();
            work();
            rest = TimeSpan.FromTicks(Math.Max(ShortestRest.Ticks, 2 * Stopwatch.GetElapsedTime(began).Ticks));
        }
        finally
        {
            Turnstile.Release();
        }
    }
}
