namespace Ferp.Functional;

/// <summary>Keeps exactly the subscriptions running that the state lists: it stops the old, then starts the new.</summary>
internal sealed class LiveSubscriptions(TurnLoop loop)
{
    private readonly SubscriptionList list = new(null, null);
    private RestartWarning? churn;
    private ILookup<ChildPath, Subscription>? byChild;
    private long step;
    private object? cause;

    public TurnLoop Loop => loop;

    public PendingCleanups Cleanups { get; } = new(loop);

    public List<Subscription> Stopping { get; } = [];

    public List<Subscription> Starting { get; } = [];

    /// <summary>Every source that is listed, in order.</summary>
    public List<Subscription> Sources()
    {
        List<Subscription> sources = [];
        list.Collect(sources);
        return sources;
    }

    public void Follow<TState>(Func<TState, IEnumerable<Sub?>> subscribe, TState state, object? stepCause)
    {
        (step, cause, byChild) = (step + 1, stepCause, null);
        try
        {
            list.Follow(subscribe(state), this);
            if (Stopping.Count > 0 && Starting.Count > 0)
            {
                LookAlikeGroups.KeepMembers(Stopping, Starting);
                (churn ??= new(loop)).Notice(Stopping, Starting, step);
            }
        }
        catch (Exception exception)
        {
            Report(nameof(App<>.Subscribe), exception);
        }

        Apply();
    }

    /// <summary>Restarts the sources that a child has taken over from the one that it replaced.</summary>
    public void Renew(ChildPath child)
    {
        if (loop.Shutdown is not { Begun: true })
        {
            // One step may start thousands of children, so the list is read once for them all.
            byChild ??= Sources().SelectMany(source => source.Place?.Path() ?? [], (source, place) => (source, place))
                .ToLookup(entry => entry.place, entry => entry.source);
            Stopping.AddRange(byChild[child].Where(source => source.Step < step));
            Starting.AddRange(Stopping);
            Apply();
        }
    }

    public void StopAll()
    {
        list.Clear(this);
        Apply();
    }

    public void Report(object subject, Exception exception) => loop.Report(FaultKind.Subscription, subject, exception, cause);

    /// <summary>Cleans up a run that failed, and starts its source again after a time.</summary>
    public void Retry(Subscription source, TimeSpan delay, object? failedRun)
    {
        Cleanups.Track(source, source.Run!.Stop());
        var run = source.Run = new(loop, source, failedRun);
        run.StartAfter(delay, () => run.StartAfter(Cleanups.Before(source)));
        Cleanups.EndStep();
    }

    private void Apply()
    {
        if (Stopping.Count + Starting.Count == 0)
        {
            return;
        }

        var context = AmbientContexts.Current;
        foreach (var source in Stopping)
        {
            Cleanups.Track(source, source.Run!.Stop());
        }

        foreach (var source in Starting)
        {
            (source.Step, source.Retries, source.Run) = (step, null, new(loop, source, cause));
            source.Run.StartAfter(Cleanups.Before(source));
        }

        Stopping.Clear();
        Starting.Clear();
        Cleanups.EndStep();
        ExecutionContext.Restore(context);
    }
}
