namespace Ferp.Orleans;

/// <summary>
/// Keeps a grain from being collected while its store has effects or subscriptions running. It sits in the running
/// seam, where all of them start, and a timer looks for the store to be at rest again.
/// </summary>
internal sealed class KeepAlive(StoreGrain grain, WorkDriver inner, TimeSpan period) : WorkDriver
{
    // The store's owner has the flag, and the grain's scheduler has the timer.
    private bool held;
    private IGrainTimer? timer;

    public Reminder Reminder { get; set; } = null!;

    public override bool SharesThreads => inner.SharesThreads;

    /// <summary>Far longer than the period, so that a late tick does not let the grain go.</summary>
    private TimeSpan Lease => period + TimeSpan.FromHours(1);

    public override void Start(PendingEffect wait)
    {
        Hold(wait.Loop);
        inner.Start(wait);
    }

    public override object? Start(SourceRun run)
    {
        Hold(run.Loop);
        return inner.Start(run);
    }

    private void Hold(TurnLoop loop)
    {
        if (!held && !loop.Mailbox.IsClosed)
        {
            held = true;
            grain.GrainContext.Scheduler.QueueAction(loop => Begin((TurnLoop)loop), loop);
        }
    }

    private void Begin(TurnLoop loop)
    {
        grain.StayFor(Lease);
        timer = grain.RegisterGrainTimer(Tick, loop, new() { DueTime = period, Period = period, Interleave = true });
    }

    private Task Tick(TurnLoop loop)
    {
        grain.StayFor(Lease);
        loop.Post(() => Review(loop));
        return Task.CompletedTask;
    }

    private void Review(TurnLoop loop)
    {
        if (Reminder.IsNeeded)
        {
            Reminder.Expected();
        }
        else if (held && !loop.HasWorkInFlight && loop.Subscriptions?.Cleanups.Any != true && !loop.Mailbox.IsClosed)
        {
            held = false;
            grain.GrainContext.Scheduler.QueueAction(End);
        }
    }

    private void End()
    {
        timer?.Dispose();
        grain.StayFor(TimeSpan.Zero);
    }
}
