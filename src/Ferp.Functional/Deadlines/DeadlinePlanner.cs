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
    private bool hasTwins;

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
        hasTwins = hasChanged ? listed.Count > 1 && listed.Values.DistinctBy(static each => each.Identity).Count() < listed.Count : hasTwins;
        if (hasChanged || hasTwins || hasOthers != Deadlines.HasOtherSources)
        {
            Deadlines = listed.Count > 0 || unmatched is not null ? new(hasTwins ? InListOrder() : new(listed), [.. unmatched?.Values.SelectMany(static left => left) ?? []], hasOthers)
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
        if (!ahead.DeadlineNames.Add(id.WithoutTime))
        {
            // The real one fails for its name. Stored, it would be due for ever.
            return null;
        }

        var fresh = StoredDeadline.Of(id, now);
        (listed[id], hasChanged) = (unmatched?.GetValueOrDefault(fresh.Identity)?.TryDequeue(out var old) == true ? old : fresh, true);
        return Subscriptions.Cleanup(() =>
        {
            ahead.DeadlineNames.Remove(id.WithoutTime);
            hasChanged |= listed.Remove(id);
        });
    }

    /// <summary>Children that have no keys look alike in storage, so their deadlines are stored in the order that a restart lists them in.</summary>
    private OrderedDictionary<DeadlineId, StoredDeadline> InListOrder()
    {
        OrderedDictionary<DeadlineId, StoredDeadline> ordered = [];
        foreach (var source in ahead.Sources())
        {
            if ((source.Sub as DeadlineSub)?.IdIn(source.Place) is { } id && listed.TryGetValue(id, out var stored))
            {
                ordered[id] = stored;
            }
        }

        return ordered;
    }

    private void Follow(PlannedStep step)
    {
        if (step.Action is ReplaceEffect replace)
        {
            // It is not marked as seen here, since the real store has yet to act on it.
            ahead.Restart(replace.IsSeen ? null : new() { Children = { new(step.Place, replace.Slot) } });
            return;
        }

        var restarts = Restarts.In(step.Effect, step.Place);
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
