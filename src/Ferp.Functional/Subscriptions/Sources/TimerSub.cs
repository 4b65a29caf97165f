namespace Ferp.Functional;

internal sealed class TimerSub(TimeSpan time, bool repeats, Eff effect) : Sub
{
    private static readonly TimeSpan ShortestPeriod = TimeSpan.FromMilliseconds(1);

    public TimeSpan Time => time;

    public bool Repeats => repeats;

    internal override string DefaultName => NameOf(repeats);

    internal override object Argument => time;

    internal override object? Item => repeats ? null : effect;

    internal override bool WaitsForCleanups => false;

    /// <summary>What to list in place of a timer whose time is out of range, or null if it is not.</summary>
    public static Sub? Refuse(TimeSpan time, bool repeats) =>
        time > Durations.Longest ? InvalidSub.Of(NameOf(repeats), Durations.TooLong(time, repeats ? "period" : nameof(time)))
        : repeats && time < ShortestPeriod ? InvalidSub.Of(NameOf(repeats), new ArgumentOutOfRangeException("period", time, "The period must be at least 1 ms."))
        : null;

    internal override Eff Handle(object? raised) => effect;

    internal override object? Start(SourceRun run)
    {
        // Only the timer's Dispose is exposed: its DisposeAsync would wait for a callback that may be running this very turn.
        var timer = run.Loop.Options.TimeProvider.CreateTimer(Tick, run, time, repeats ? time : Timeout.InfiniteTimeSpan);
        return Subscriptions.Cleanup(timer.Dispose);
    }

    private protected override bool HasSameSource(Sub other) => other is TimerSub timer && (timer.Time, timer.Repeats) == (time, repeats);

    private static string NameOf(bool repeats) => repeats ? "Every" : "After";

    private void Tick(object? state)
    {
        var run = (SourceRun)state!;
        if (repeats)
        {
            run.EmitTick();
        }
        else
        {
            run.EmitLast(null);
        }
    }
}
