using System.Diagnostics.CodeAnalysis;

namespace Ferp.Persistence;

/// <summary>Lets few keys be woken at once, so that a commit is never full of them.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore has no wait handle, and a late wake-up may still release it.")]
internal sealed class WakingPlaces(KeyRuntime runtime)
{
    private const int AtOnce = 16;

    // A key whose member has frozen must not keep its place.
    private static readonly TimeSpan LongestStay = TimeSpan.FromSeconds(1);

    private readonly SemaphoreSlim places = new(AtOnce);

    /// <summary>Waits for a place, and wakes a key in the background.</summary>
    public async Task BeginAsync(KeyName name, bool expires, Action? whenWoken = null)
    {
        await places.WaitAsync(runtime.Stopping).ConfigureAwait(false);
        _ = Task.Run(async () =>
        {
            var waking = runtime.Waker.WakeAsync(name, expires);
            do
            {
                await waking.WaitAsync(LongestStay).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
            while (!waking.IsCompleted && (runtime.Cluster is null || runtime.Commits.Trouble is not null));

            places.Release();
            await waking.ConfigureAwait(false);
            whenWoken?.Invoke();
        });
    }
}
