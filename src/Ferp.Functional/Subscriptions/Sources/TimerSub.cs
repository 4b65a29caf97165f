namespace Ferp.Functional;

internal sealed class TimerSub(TimeSpan time, bool repeats, Eff effect) : Sub
{
    public TimeSpan Time => time;

    public bool Repeats => repeats;

    internal override string DefaultName => repeats ? "Every" : "After";

    internal override object Argument => time;

    internal override bool WaitsForCleanups => false;

    internal override Eff Handle(object? raised) => effect;

    internal override object? Start(SourceRun run)
    {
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
            run.Emit(null);
        }
        else
        {
            run.EmitLast(null);
        }
    }
}
