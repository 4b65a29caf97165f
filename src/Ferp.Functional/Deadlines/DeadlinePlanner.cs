namespace Ferp.Functional;

/// <summary>
/// Works out the deadlines of a commit, before it is made. It follows the planned steps with a list of subscriptions of its own,
/// which starts nothing, so a deadline begins and ends by the very rules of the real list. It is thrown away if a commit fails.
/// </summary>
internal sealed class DeadlinePlanner<TState> : CommitStage
{
    private readonly StepPipeline<TState> store;
    private readonly LiveSubscriptions ahead;
    private readonly OrderedDictionary<DeadlineId, StoredDeadline> listed = [];
    private Dictionary<(string, string, string), Queue<StoredDeadline>>? unmatched;
    private DateTimeOffset now;
    private int otherSources;
    private bool hasListed;
    private bool hasThrown;
    private bool hasChanged = true;

    public DeadlinePlanner(StepPipeline<TState> store, DeadlineBook stored)
        : base(stored)
    {
        this.store = store;
        ahead = new(new(Planning.Options, store.Loop.Culture) { Commits = this, Steps = store });
        unmatched = stored.All.Count == 0 ? null : stored.All.GroupBy(static old => old.Identity).ToDictionary(static same => same.Key, static same => new Queue<StoredDeadline>(same));
    }

    public DeadlineBook After(List<TurnScript> turns)
    {
        using var caller = store.Loop.Culture.Enter();
        now = store.Loop.TimeProvider.GetUtcNow();
        if (!hasListed && store.Loop.Subscriptions is not null)
        {
            Follow(new(Effects.None, null, store.State, Effects.None));
        }

        foreach (var turn in turns)
        {
            if (turn.Notes is [DeadlineNote { Timer.Id: var id }, ..] && listed.TryGetValue(id, out var due))
            {
                (listed[id], hasChanged) = (due with { HasFired = true }, true);
            }

            turn.Steps.ForEach(Follow);
        }

        // A store that could not list all of its subscriptions may have others.
        var hasOthers = otherSources > 0 || hasThrown;
        if (hasChanged || hasOthers != Deadlines.HasOtherSources)
        {
            Deadlines = listed.Count > 0 || unmatched is not null ? new(new(listed), [.. unmatched?.Values.SelectMany(static left => left) ?? []], hasOthers)
                : hasOthers ? DeadlineBook.OnlyOthers
                : DeadlineBook.Empty;
        }

        hasChanged = false;
        return Deadlines;
    }

    public override Eff? Start(Eff effect, ref EffectCursor at) => null;

    public override bool Absorbs(FaultKind kind, object subject, Exception exception, ChildPath? place) => hasThrown = true;

    public override IDisposable? Plan(SourceRun run)
    {
        if (run.Sub is not DeadlineSub deadline)
        {
            otherSources++;
            return Subscriptions.Cleanup(() => { otherSources--; });
        }

        var id = deadline.IdIn(run.Place);
        var fresh = StoredDeadline.Of(id, now);
        hasChanged = true;
        return listed.TryAdd(id, unmatched?.GetValueOrDefault(fresh.Identity)?.TryDequeue(out var old) == true ? old : fresh)
            ? Subscriptions.Cleanup(() => { hasChanged |= listed.Remove(id); })
            : null;
    }

    private void Follow(PlannedStep step)
    {
        var restarts = Restarts.In(step.Effect, step.Place);
        if (step.Action is ReplaceEffect)
        {
            ahead.Restart(restarts);
            return;
        }

        ahead.Follow(static its => its.step.Listed = SubscriptionList.Copy(its.store.App.Subscribe!((TState)its.step.State!)), (step, store), restarts, null);

        // A stored deadline that the first list lacks has gone, unless that list is not whole.
        (unmatched, hasListed) = (hasListed || hasThrown ? unmatched : null, true);
    }
}

file sealed class Planning : WorkDriver
{
    public static readonly StoreOptions Options = new() { Driver = new Planning(), OnWarning = static _ => { } };

    public override object? Start(SourceRun run) => run.Loop.Commits!.Plan(run);
}
