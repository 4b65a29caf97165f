namespace Ferp.Functional;

internal class TimerSub(TimeSpan time, bool repeats, Eff effect) : Sub
{
    private static readonly TimeSpan ShortestPeriod = TimeSpan.FromMilliseconds(1);

    public TimeSpan Time => time;

    public bool Repeats => repeats;

    internal override string DefaultName => repeats ? nameof(Every) : nameof(After);

    internal override object Argument => time;

    internal override object? Item => repeats ? null : effect;

    internal override bool WaitsForCleanups => false;

    public static Sub Every(TimeSpan period, Eff effect) =>
        period > Durations.Longest ? InvalidSub.Of(nameof(Every), Durations.TooLong(period, nameof(period)))
        : period < ShortestPeriod ? InvalidSub.Of(nameof(Every), new ArgumentOutOfRangeException(nameof(period), period, "The period must be at least 1 ms."))
        : new TimerSub(period, repeats: true, Effects.Required(effect));

    public static Sub After(TimeSpan time, Eff effect) => time > Durations.Longest
        ? InvalidSub.Of(nameof(After), Durations.TooLong(time, nameof(time)))
        : new TimerSub(Durations.Checked(time), repeats: false, Effects.Required(effect));

    internal override Eff Handle(object? raised) => effect;

    internal override object? Start(SourceRun run)
    {
        run.Loop.WarnIfLong(DefaultName, time);

        // Only the timer's Dispose is exposed: its DisposeAsync would wait for a callback that may be running this very turn.
        var timer = run.Loop.Options.TimeProvider.CreateTimer(Tick, run, time, repeats ? time : Timeout.InfiniteTimeSpan);
        return Subscriptions.Cleanup(timer.Dispose);
    }

    private protected override bool HasSameSource(Sub other) => other is TimerSub timer && (timer.Time, timer.Repeats) == (time, repeats);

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
