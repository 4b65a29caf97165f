namespace Ferp.Functional;

/// <summary>When each throttled key last let an effect through. It needs no timer, so a shut window keeps no store busy.</summary>
internal sealed class Throttles(TurnLoop loop)
{
    private readonly Dictionary<ScopeKey, Window> windows = [];
    private int sweepAt = 64;

    public bool TryPass(ScopeKey key, TimeSpan interval)
    {
        if (windows.TryGetValue(key, out var window) && IsShut(window))
        {
            return false;
        }

        Forget(key);
        if (windows.Count >= sweepAt)
        {
            foreach (var old in windows.Keys.Where(old => !IsShut(windows[old])))
            {
                Forget(old);
            }

            sweepAt = Math.Max(64, windows.Count * 2);
        }

        windows[key] = new(loop.Now, interval, key.Place is null ? null : ChildScopes.Lifetime(loop, key.Place));
        return true;
    }

    private void Forget(ScopeKey key)
    {
        if (windows.Remove(key, out var window))
        {
            window.Child?.Close(loop);
        }
    }

    private bool IsShut(Window window) =>
        window.Child is not { Cancelled: true } && loop.Options.TimeProvider.GetElapsedTime(window.Since) < window.Interval;

    private readonly record struct Window(long Since, TimeSpan Interval, CancelScope? Child);
}
