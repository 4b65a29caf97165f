namespace Ferp.Testing;

/// <summary>A clock that moves only when told to, and never back.</summary>
internal sealed class VirtualClock(DateTimeOffset start) : TimeProvider, IExactClock
{
    public static readonly DateTimeOffset DefaultStart = new(2030, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private const int MaxFirings = 1_000_000;

    private readonly List<VirtualTimer> timers = [];
    private long ticks;

    public TimeSpan Elapsed
    {
        get => new(Volatile.Read(ref ticks));
        set => Volatile.Write(ref ticks, value.Ticks);
    }

    /// <summary>Takes each new timer, in place of <see cref="Advance"/>, for one who fires timers itself.</summary>
    public Action<VirtualTimer>? Keeper { get; init; }

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override TimeZoneInfo LocalTimeZone => TimeZoneInfo.Utc;

    public override long GetTimestamp() => Elapsed.Ticks;

    public override DateTimeOffset GetUtcNow() => start.ToUniversalTime() + Elapsed;

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        var timer = new VirtualTimer(this, callback, state);
        timer.Change(dueTime, period);
        if (Keeper is not null)
        {
            Keeper(timer);
            return timer;
        }

        lock (timers)
        {
            timers.Add(timer);
        }

        return timer;
    }

    /// <summary>Moves on to a time, unless that has passed, and fires nothing.</summary>
    public void MoveTo(TimeSpan time) => Elapsed = time > Elapsed ? time : Elapsed;

    /// <summary>Moves on, firing each timer at its own time. Of two that are due together, the older fires first.</summary>
    public void Advance(TimeSpan time, Action? afterEach = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(time, TimeSpan.Zero);
        var until = Elapsed + time;
        for (var firings = 0; Next() is { } timer && timer.Due <= until; firings++)
        {
            if (firings == MaxFirings)
            {
                throw new TestStoreException($"Advancing by {Show.Time(time)} fires more than {Show.Count(MaxFirings, "timer")}. Advance by less.");
            }

            timer.Fire();
            afterEach?.Invoke();
        }

        Elapsed = until;
    }

    private VirtualTimer? Next()
    {
        lock (timers)
        {
            timers.RemoveAll(timer => !timer.IsLive);
            return timers.MinBy(timer => timer.Due);
        }
    }
}

/// <summary>A timer of a store's, which sets it once.</summary>
internal sealed class VirtualTimer(VirtualClock clock, TimerCallback callback, object? state) : ITimer
{
    private TimeSpan period;

    public TimeSpan Due { get; private set; }

    public bool IsLive { get; private set; }

    public bool Repeats => period > TimeSpan.Zero;

    public void Fire()
    {
        clock.MoveTo(Due);
        (Due, IsLive) = Repeats ? (Due + period, true) : (Due, false);
        callback(state);
    }

    public bool Change(TimeSpan dueTime, TimeSpan period)
    {
        (Due, this.period, IsLive) = (clock.Elapsed + dueTime, period, dueTime >= TimeSpan.Zero);
        return true;
    }

    public void Dispose() => IsLive = false;

    public ValueTask DisposeAsync()
    {
        Dispose();
        return default;
    }
}
