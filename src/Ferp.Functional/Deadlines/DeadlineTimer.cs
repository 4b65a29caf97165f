namespace Ferp.Functional;

/// <summary>A clock whose timers take any length of time, and keep to its time of day.</summary>
internal interface IExactClock;

/// <summary>Waits for a deadline, in as many parts as it takes, and by the time of day. Only the store's owner touches it.</summary>
internal sealed class DeadlineTimer(SourceRun run, DeadlineId id) : IDisposable
{
    private readonly DateTimeOffset unstoredDue = id.DueFrom(run.Loop.TimeProvider.GetUtcNow());
    private ITimer? timer;
    private bool hasFired;

    public SourceRun Run => run;

    public DeadlineId Id => id;

    public static DeadlineTimer Start(SourceRun run, DeadlineId id)
    {
        var started = new DeadlineTimer(run, id);
        if (!run.Loop.Subscriptions!.DeadlineNames.Add(id.WithoutTime))
        {
            throw new InvalidOperationException($"Two deadlines are named '{Names.OfKey(id.Name)}', and a deadline is known by its name. Give each its own, such as one with its item's id in it.");
        }

        started.Check();
        return started;
    }

    public void Dispose()
    {
        run.Loop.Subscriptions!.DeadlineNames.Remove(id.WithoutTime);
        timer?.Dispose();
    }

    private void Check()
    {
        timer?.Dispose();
        var (time, stored) = (run.Loop.TimeProvider, run.Loop.Commits?.Deadlines.Find(id));
        if (run.IsStopped || hasFired || stored is { HasFired: true })
        {
            return;
        }

        var now = time.GetUtcNow();
        var due = stored?.Due ?? unstoredDue;
        if (due <= now)
        {
            hasFired = true;
            run.EmitLast(run.Loop.Commits is null ? null : this);
            return;
        }

        var part = time is IExactClock ? due - now : Durations.Part(due - now, time);
        timer = time.CreateTimer(static own => ((DeadlineTimer)own!).CheckLater(), this, part, Timeout.InfiniteTimeSpan);

        // A test's clock may have jumped on another thread, before the timer was set.
        if (time.GetUtcNow() - now > TimeSpan.FromMilliseconds(500))
        {
            CheckLater();
        }
    }

    private void CheckLater() => run.Loop.Post(Check);
}
