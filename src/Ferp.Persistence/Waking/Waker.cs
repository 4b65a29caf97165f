using System.Collections.Concurrent;

namespace Ferp.Persistence;

/// <summary>Loads keys that nobody has called. It only needs to load them, since a key in memory fires its own deadlines.</summary>
internal sealed class Waker(KeyRuntime runtime)
{
    private static readonly TimeSpan InUsePause = TimeSpan.FromMilliseconds(500);

    private readonly ConcurrentDictionary<KeyName, bool> expiring = [];

    public DueKeys Due { get; } = new(runtime);

    public AwakeKeys Awake { get; } = new(runtime);

    /// <summary>Says that keys may have lost the process that ran them.</summary>
    public void StartOver()
    {
        Due.ForgetWoken();
        Awake.ResumeAgain();
    }

    /// <summary>Loads a key in the background, once a failure has passed.</summary>
    public void WakeLater(KeyName name, Exception? failure) => _ = BackgroundWork.Apart(async () =>
    {
        if (failure is null || await runtime.Background.PauseAsync(failure).ConfigureAwait(false))
        {
            await WakeAsync(name, expires: false).ConfigureAwait(false);
        }
    });

    /// <summary>Looks again, soon, at an expired key that was in use.</summary>
    public void ExpireLater(KeyName name) => _ = !expiring.TryAdd(name, true) ? null : BackgroundWork.Apart(async () =>
    {
        await Task.Delay(InUsePause, runtime.Stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        expiring.TryRemove(name, out _);
        await WakeAsync(name, expires: true).ConfigureAwait(false);
    });

    public Task WakeAsync(KeyName name, bool expires) => runtime.Background.PersevereAsync(async () =>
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
