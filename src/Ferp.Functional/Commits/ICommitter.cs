namespace Ferp.Functional;

/// <summary>The committing seam: stores a state before anything outside the store sees it.</summary>
internal interface ICommitter<TState>
{
    /// <summary>The deadlines that were stored with the state that the store opens from.</summary>
    IReadOnlyList<StoredDeadline> RestoredDeadlines => [];

    /// <summary>Whether something other than the store runs the requests in its outbox, once they are stored.</summary>
    bool RunsOutbox => false;

    /// <summary>
    /// Stores a state, or throws, in which case the steps that led to it did not happen. Calls never overlap. The token
    /// is cancelled when a stop runs out of time.
    /// </summary>
    ValueTask CommitAsync(Commit<TState> commit, CancellationToken cancel);

    /// <summary>Whether the state itself was at fault. Turns that shared its commit are then taken again, each with its own.</summary>
    bool IsRefusal(Exception failure) => false;

    /// <summary>After storage has failed, a task that ends once it is back. Null if it will not be.</summary>
    Task? WhenBack() => null;

    /// <summary>Called at the end of each turn, by the store's owner.</summary>
    void TurnEnded()
    {
    }
}

/// <summary>Stands between the interpreter and each effect of a durable store, or of its rehearsal.</summary>
internal abstract class CommitStage(DeadlineBook deadlines)
{
    /// <summary>How many turns wait for storage to come back. Any thread may ask.</summary>
    public virtual int Waiting => 0;

    /// <summary>The deadlines as they were last stored.</summary>
    public DeadlineBook Deadlines { get; protected set; } = deadlines;

    /// <inheritdoc cref="ICommitter{TState}.RunsOutbox"/>
    public virtual bool RunsOutbox => false;

    /// <summary>Starts an effect, once whatever must come first has been done.</summary>
    public abstract Eff? Start(Eff effect, ref EffectCursor at);

    /// <summary>Sets a turn aside before it runs, if it must wait for storage.</summary>
    public virtual bool PutsOff(Turn turn) => false;

    public virtual void Ended(Turn turn)
    {
    }

    /// <summary>The store has stopped its subscriptions, or is about to cancel its effects.</summary>
    public virtual void Stop(bool aborted)
    {
    }

    /// <summary>Notes a source in place of starting it, and gives its cleanup.</summary>
    public virtual IDisposable? Plan(SourceRun run) => null;

    /// <summary>Takes a fault in place of those who would hear of it.</summary>
    public virtual bool Absorbs(FaultKind kind, object subject, Exception exception, ChildPath? place) => false;
}
