namespace Ferp.Functional;

/// <summary>Keeps exactly the subscriptions running that the state lists: it stops the old, then starts the new.</summary>
internal sealed class LiveSubscriptions(TurnLoop loop)
{
    [ThreadStatic]
    private static int listing;

    private readonly SubscriptionList list = new(null, null);
    private long step;
    private object? cause;

    /// <summary>Whether this thread is working out a store's list of subscriptions.</summary>
    public static bool IsListing => listing > 0;

    public TurnLoop Loop => loop;

    /// <summary>The deadlines that are running, without their times.</summary>
    public HashSet<DeadlineId> DeadlineNames => field ??= [];

    public long Step => step;

    /// <summary>The source whose event the running turn comes of.</summary>
    public Subscription? Raiser => (loop.Current as EventTurn)?.Run.Subscription;

    public RestartWarnings Warnings => field ??= new(loop);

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

    public void Follow<TState>(Func<TState, IEnumerable<Sub?>?> subscribe, TState state, Restarts? restarts, object? stepCause)
    {
        (step, cause) = (step + 1, stepCause);
        listing++;
        try
        {
            list.Follow(loop.Script?.Taken?.Listed ?? subscribe(state), this);
            if (Stopping.Count > 0 && Starting.Count > 0)
            {
                LookAlikes.KeepMembers(Stopping, Starting, step);
                Warnings.Notice(Stopping, Starting, step);
            }
        }
        catch (Exception exception)
        {
            Report(nameof(App<>.Subscribe), exception, null);
        }

        listing--;
        if (restarts is not null || Stopping.Count + Starting.Count > 0)
        {
            Restart(restarts);
        }
    }

    /// <summary>Applies the changes so far, and restarts the sources that a new child or a phase entered anew has taken over from the old.</summary>
    public void Restart(Restarts? restarts)
    {
        if (restarts is not null)
        {
            try
            {
                var ways = restarts.Children.Concat(restarts.Moves.Select(move => move.Place)).SelectMany(place => place?.Path() ?? []).ToLookup(place => place.Parent);
                List<Subscription> sources = [];
                list.CollectRestarted([.. restarts.Children], restarts.Moves.ToLookup(move => move.Place), ways, sources);
                sources.RemoveAll(source => source.Run is null || source.Step == step);
                Stopping.AddRange(sources);
                Starting.AddRange(sources);
            }
            catch (Exception exception)
            {
                Report(nameof(App<>.Subscribe), exception, null);
            }
        }

        Apply();
    }

    public void StopAll()
    {
        list.Clear(this);
        Apply();
    }

    public void Report(object subject, Exception exception, ChildPath? place) => loop.Report(FaultKind.Subscription, subject, exception, cause, place: place);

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
