namespace Ferp.Functional;

/// <summary>When each throttled key last let an effect through. It needs no timer, so a shut window keeps no store busy.</summary>
internal sealed class Throttles(TurnLoop loop)
{
    private readonly Dictionary<ScopeKey, Window> windows = [];
    private int sweepAt = 64;
    private Window last;

    /// <summary>How long it is until every window is open, which is zero or less if they are.</summary>
    public TimeSpan ShutFor => windows.Count > 0 ? Left(last) : TimeSpan.Zero;

    public bool TryPass(ScopeKey key, TimeSpan interval)
    {
        if (TurnScript.Recall(loop, nameof(Throttles), (this, key), static it => it.Item1.windows.TryGetValue(it.key, out var window) && it.Item1.IsShut(window)))
        {
            return false;
        }

        Forget(key);
        if (windows.Count >= sweepAt)
        {
            Sweep();
        }

        Shut(key, loop.Now, interval);
        return true;
    }

    /// <summary>Forgets the windows once all have opened, so that no step looks for their children.</summary>
    public void Expire()
    {
        if (windows.Count > 0 && Left(last) <= TimeSpan.Zero)
        {
            Sweep();
        }
    }

    public Throttles CopyFor(TurnLoop standIn)
    {
        var copy = new Throttles(standIn);
        foreach (var (key, window) in windows.Where(each => IsShut(each.Value)))
        {
            copy.Shut(key, window.Since, window.Interval);
        }

        return copy;
    }

    private void Shut(ScopeKey key, long since, TimeSpan interval)
    {
        var window = windows[key] = new(since, interval, key.Place is null ? null : ChildTable.Tie(loop, key.Place, CancelScope.Lasting(loop.Root)));
        last = windows.Count == 1 || Left(window) > Left(last) ? window : last;
    }

    private void Sweep()
    {
        foreach (var old in windows.Keys.Where(old => !IsShut(windows[old])))
        {
            Forget(old);
        }

        sweepAt = Math.Max(64, windows.Count * 2);
    }

    private void Forget(ScopeKey key)
    {
        if (windows.Remove(key, out var window))
        {
            window.Child?.Close(loop);
        }
    }

    private bool IsShut(Window window) => window.Child is not { Cancelled: true } && Left(window) > TimeSpan.Zero;

    private TimeSpan Left(Window window) => window.Interval - loop.TimeProvider.GetElapsedTime(window.Since);

    private readonly record struct Window(long Since, TimeSpan Interval, CancelScope? Child);
}
