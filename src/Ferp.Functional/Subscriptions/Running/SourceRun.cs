using LanguageExt.Common;

namespace Ferp.Functional;

/// <summary>One run of a source: one start, its events, and exactly one cleanup. Events may come from any thread.</summary>
internal sealed class SourceRun(TurnLoop loop, Subscription subscription, object? cause)
{
    private object? cause = cause;
    private object? cleanup;
    private Task blocker = Task.CompletedTask;
    private Occurrence? occurrence;
    private Error? failure;
    private bool started;
    private volatile bool stopped;
    private bool hasTickWaiting;
    private bool hasDropped;
    private bool isStuck;
    private int ended;
    private long startedAt;

    public TurnLoop Loop => loop;

    /// <summary>The entry that it runs for.</summary>
    public Subscription Subscription { get; set; } = subscription;

    public Sub Sub => Subscription.Sub;

    public ChildPath? Place => Subscription.Place;

    /// <summary>The flow of its events, which has nothing of any caller's, and is cancelled when it stops.</summary>
    public WorkOwner Owner { get; } = new(CancelScope.Lasting(loop.Root), subscription.Place, loop.OwnContext);

    /// <summary>The cause of its events.</summary>
    public object Cause => occurrence ?? (object)Sub;

    public bool IsStopped => stopped;

    /// <summary>Whether no further event can be applied, because the source or the store is stopping.</summary>
    public bool IsRefusing => stopped || loop.Mailbox.IsClosed;

    /// <summary>Whether the turn of one of its events has begun.</summary>
    public bool HasFired { get; set; }

    public bool HasTickWaiting
    {
        get => Volatile.Read(ref hasTickWaiting);
        set => Volatile.Write(ref hasTickWaiting, value);
    }

    private string Description => Fault.Describe(Names.Of(Sub), Sub.Key is { } key ? Names.OfKey(key) : null, Place?.ToString());

    public void StartAfter(Task cleanups)
    {
        blocker = cleanups;
        if (cleanups.IsCompleted)
        {
            Start();
        }
        else
        {
            loop.PostAfter(cleanups, Start);
        }
    }

    public void StartAfter(TimeSpan delay, Action start)
    {
        var timer = loop.Options.TimeProvider.CreateTimer(_ => loop.Post(Due), null, delay, Timeout.InfiniteTimeSpan);
        cleanup = Subscriptions.Cleanup(timer.Dispose);

        void Due()
        {
            if (!stopped)
            {
                ((IDisposable)cleanup!).Dispose();
                cleanup = null;
                start();
            }
        }
    }

    /// <summary>Silences the run and begins its cleanup. One that never started passes on what it was waiting for.</summary>
    public Task Stop()
    {
        stopped = true;
        loop.Options.Findings?.Stuck.TryRemove(this, out _);
        loop.RunningSubscriptions -= started ? 1 : 0;
        Owner.Scope.Close(loop);
        Owner.Enter();
        var cleaned = CleanUpAsync();
        occurrence?.End(new Outcome(null, failure, Sub));
        return blocker.IsCompleted ? cleaned : blocker;
    }

    public bool Offer(EventTurn turn) => !stopped && loop.Offer(turn);

    /// <summary>Gives an event to the newest handler, unless the queue is full.</summary>
    public bool Emit(object? raised) => Offer(new EventTurn(this, null, raised));

    /// <summary>Gives a tick to the newest handler, unless the last is still waiting.</summary>
    public void EmitTick()
    {
        if (!Interlocked.Exchange(ref hasTickWaiting, true) && !Offer(new EventTurn(this, null) { IsTick = true }))
        {
            HasTickWaiting = false;
        }
    }

    /// <summary>Gives an event to the newest handler, and says whether its action was applied.</summary>
    public ValueTask<bool> EmitAsync(object? raised) =>
        DispatcherExtensions.Succeeds(new EventTurn(this, null, raised).SendAsync<object?>(loop, default));

    /// <summary>Gives the one event of a source that has no other, which a full queue must not lose, and ends.</summary>
    public void EmitLast(object? raised)
    {
        if (!IsRefusing)
        {
            loop.Post(new EventTurn(this, null, raised));
            if (Sub.Traits.OnEnd is not null)
            {
                End();
            }
        }
    }

    /// <summary>Runs an effect as the source's own work. It is never refused for lack of room.</summary>
    public void RunOwn(Eff effect) => loop.Post(new EventTurn(this, effect));

    /// <summary>Says that the source has ended by itself. That is heard after the events that it has already given.</summary>
    public void End()
    {
        if (!IsRefusing && Interlocked.Exchange(ref ended, 1) == 0)
        {
            RunOwn(Ending(null));
        }
    }

    /// <summary>Says that the source has failed. If it is stopped before that is heard, the failure is a fault all the same.</summary>
    public void Fail(Exception exception)
    {
        if (Interlocked.Exchange(ref ended, 1) == 0)
        {
            loop.Post(new EventTurn(this, Ending(Outcome.Failure(exception, Sub).Error)) { IfStopped = () => Report(exception) });
        }
    }

    /// <summary>The effect that acts on the source's end, or on its failure.</summary>
    public Eff Ending(Error? error) => new Ended(this, error);

    public void Report(Exception exception) => loop.Report(FaultKind.Subscription, Sub, exception, cause, occurrence, Place);

    /// <summary>A step that it led to cannot be stored. If it is a job, it is not tried again.</summary>
    public void MarkUnstorable(Exception refusal)
    {
        if (Sub is JobSub)
        {
            MarkStuck("has stopped, because its result cannot be stored", refusal);
        }
    }

    /// <summary>Has health say, for as long as it is listed, that it waits for an operator.</summary>
    public void MarkStuck(string what, Exception why)
    {
        if (!stopped)
        {
            isStuck = true;
            loop.Options.Findings?.Stuck[this] = new(
                loop, Sub, Description, $"The {(Sub is JobSub ? "job" : "deadline")} {Description} {what}. {why.Message}",
                Math.Max(1, Subscription.Failures), loop.TimeProvider.GetUtcNow(), Resolve);
        }

        Eff Resolve(bool again) => Effects.Thunk(() =>
        {
            if (!stopped && again)
            {
                Subscription.Retries = null;
                loop.Subscriptions!.Retry(Subscription, TimeSpan.Zero, Cause);
            }

            return !stopped && cleanup is DeadlineTimer timer ? new DeadlineNote(timer, Effects.None) : Effects.None;
        });
    }

    /// <summary>Says, once, that it stopped while items that it had taken were waiting for storage.</summary>
    public void ReportDropped(Exception? exception)
    {
        if (!hasDropped && Sub is IHandlesEvents)
        {
            hasDropped = true;
            Report(new InvalidOperationException($"The subscription {Description} stopped while storage was down, so what it had already taken was not applied.", exception));
        }
    }

    private void Start()
    {
        if (stopped)
        {
            return;
        }

        (started, Owner.Scope.Listing) = (true, this);
        loop.RunningSubscriptions++;
        Owner.Enter();
        occurrence = loop.Watchers?.Begin(OccurrenceKind.Subscription, Sub, new(Owner, cause));
        cause = Occurrence.OriginOf(cause);
        try
        {
            startedAt = Sub.Traits.Retry is null ? 0 : loop.Now;
            cleanup = loop.Options.Driver.Start(this);
        }
        catch (Exception exception)
        {
            Fail(exception);
        }
    }

    private async Task CleanUpAsync()
    {
        try
        {
            if (cleanup is IAsyncDisposable later)
            {
                await later.DisposeAsync().ConfigureAwait(false);
            }
            else
            {
                (cleanup as IDisposable)?.Dispose();
            }
        }
        catch (Exception exception)
        {
            Report(exception);
        }
    }

    private Eff? OnFailure(Error error)
    {
        failure = error;
        Subscription.Failures++;
        if (Sub.Traits.HealthyAfter is { } spell && loop.TimeProvider.GetElapsedTime(startedAt) >= spell)
        {
            Subscription.Retries = null;
        }

        if (!isStuck && Sub.Traits.Retry is { } schedule && Sub.Traits.RetryWhen?.Invoke(error) != false
            && Durations.Next(Subscription.Retries ??= schedule.Run().GetEnumerator()) is { } delay)
        {
            loop.Warn($"The subscription {Description} failed, and starts again in {delay}: {error.Message}", Cause);
            loop.Subscriptions!.Retry(Subscription, delay, Cause);
            return null;
        }

        if (Sub.Traits.OnError is { } handler)
        {
            return handler(error) ?? throw Effects.NullFrom("error handler of", Sub);
        }

        if (Sub is JobSub && !isStuck && loop.Commits is not null)
        {
            MarkStuck("has failed, and will not be tried again", error.ToException());
        }

        Report(error.ToException());
        return null;
    }

    private sealed record Ended(SourceRun Run, Error? Error) : InternalEffect
    {
        internal override bool IsBoundary => true;

        internal override Eff? Start(TurnLoop loop, ref EffectCursor at)
        {
            try
            {
                // The effect is the app's own and not the source's, so it may remove the subscription and carry on.
                var effect = Error is null ? Run.Sub.Traits.OnEnd : Run.OnFailure(Error);
                return effect is not null && ChildScopes.TryHandOver(loop, Run.Place, ref at) ? effect : null;
            }
            catch (Exception exception)
            {
                Run.Report(new AggregateException(Error!.ToException(), exception));
                return null;
            }
        }
    }
}
