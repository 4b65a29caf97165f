using System.Diagnostics.CodeAnalysis;

namespace Ferp.Functional;

internal enum PendingKind
{
    Request,
    Defer,
    Delay,

    /// <summary>A ready effect, put off to the back of the queue.</summary>
    Tick,
}

/// <summary>An effect whose outcome comes as a later turn.</summary>
internal interface IAsyncEffect
{
    PendingKind Kind { get; }

    /// <summary>Starts the real work, which ends the wait now or later, from any thread.</summary>
    void Begin(PendingEffect wait);
}

internal interface IDelay : IAsyncEffect
{
    TimeSpan Time { get; }

    object? Value { get; }
}

/// <summary>One effect in flight. Once it has an outcome it is queued, as the turn that takes that outcome.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The token source has no timer and no links, and work may use its token after the wait has ended.")]
internal sealed class PendingEffect : Turn
{
    private EffectCursor at;
    private LinkedListNode<object>? seat;
    private CancellationTokenSource? cancellation;
    private ITimer? timer;
    private Outcome outcome;
    private int ended;

    private PendingEffect(TurnLoop loop, Eff effect, in EffectCursor at) => (Loop, Effect, this.at) = (loop, effect, at);

    public TurnLoop Loop { get; }

    public Eff Effect { get; }

    public PendingKind Kind => ((IAsyncEffect)Effect).Kind;

    public ChildPath? Place => at.Owner.Place;

    public override bool WaitsOutOutages => !IsCancelled;

    public override CancelScope Scope => at.Owner.Scope;

    public Occurrence? Occurrence { get; private set; }

    public bool IsCancelled { get; private set; }

    /// <summary>When a delay began.</summary>
    public long Since { get; private set; }

    /// <summary>Cancelled with the effect. Ask for it while starting the work, inside the turn.</summary>
    public CancellationToken Token => (cancellation ??= new()).Token;

    private OccurrenceKind WatchedAs => Kind switch
    {
        PendingKind.Request => OccurrenceKind.Request,
        PendingKind.Defer => OccurrenceKind.Defer,
        _ => OccurrenceKind.Delay,
    };

    /// <summary>Starts an effect in its place. The cursor ends here, and is taken up again with the outcome.</summary>
    public static Eff? Start(TurnLoop loop, Eff effect, in EffectCursor at, bool limited = true)
    {
        if (loop.Shutdown is { Aborted: true })
        {
            at.Owner.Settling?.Fail(loop.Stopped($"'{Names.Of(effect)}' was not started"));
            return null;
        }

        new PendingEffect(loop, effect, at).Launch(limited);
        return null;
    }

    /// <summary>Does the real work.</summary>
    public void Run() => ((IAsyncEffect)Effect).Begin(this);

    public void Succeed(object? value) => End(Outcome.Success(value));

    public void Fail(Exception exception) => End(Outcome.Failure(exception, Effect));

    /// <summary>Ends a delay.</summary>
    public void Elapse() => Succeed(((IDelay)Effect).Value);

    public void Sleep(TimeSpan time)
    {
        if (time == TimeSpan.Zero)
        {
            Elapse();
            return;
        }

        timer = Loop.Options.TimeProvider.CreateTimer(static wait => ((PendingEffect)wait!).Elapse(), this, time, Timeout.InfiniteTimeSpan);
    }

    public void Await<T>(ValueTask<T> work)
    {
        if (work.IsCompletedSuccessfully)
        {
            Succeed(work.Result);
            return;
        }

        Await(work.AsTask());
    }

    public void Await<T>(Task<T>? work)
    {
        if (work is null)
        {
            throw new InvalidOperationException($"The deferred work '{Names.Of(Effect)}' gave a null task. Return a completed task instead.");
        }

        // Unlike an await, this runs on the completing thread whatever its context, so results queue in the order they came.
        var unwinding = cancellation is null ? null : Shutdown.Of(Loop).Unwinding;
        unwinding?.Add();
        work.ContinueWith(
            done =>
            {
                unwinding?.Remove();
                End(OutcomeOf(done));
            },
            default,
            TaskContinuationOptions.ExecuteSynchronously,
            TaskScheduler.Default);
    }

    /// <summary>Gives up on the outcome, even one already queued. The scope has already let go of this wait.</summary>
    public void Cancel()
    {
        IsCancelled = true;
        Volatile.Write(ref ended, 1);
        Retire();
        Occurrence?.Cancel();
        if (Loop.Shutdown is { Aborted: true })
        {
            at.Owner.Settling?.Fail(Loop.Stopped($"'{Names.Of(Effect)}' was cancelled"));
        }

        at.Owner.Settling?.Leave(Loop);
        at.Next = null;
        try
        {
            cancellation?.Cancel();
        }
        catch (AggregateException exception)
        {
            Loop.Report(FaultKind.Effect, Effect, exception, at.Cause, place: Place);
        }
    }

    public override Eff? Begin(TurnLoop loop, out EffectCursor at)
    {
        at = this.at;
        if (IsCancelled)
        {
            return null;
        }

        Retire();
        at.Owner.Scope.Remove(loop, seat!);
        Occurrence?.End(outcome, QueuedAt);
        if (Occurrence is not null && outcome.Error is null && Effect is IDelay { Value: ITimeLimit })
        {
            at.Cause = TimeOutRivals() ?? at.Cause;
        }

        at.Owner.Enter();
        return loop.Interpreter.Resume(outcome, ref at);
    }

    public override void End(TurnLoop loop)
    {
        if (!IsCancelled)
        {
            at.Owner.Settling?.Leave(loop);
        }
    }

    public override Eff? Promise(TurnLoop loop, out EffectCursor at)
    {
        at = this.at;
        return !IsCancelled && at.Owner.Scope == loop.Root ? new ResumeEffect(outcome) : null;
    }

    private void Launch(bool limited)
    {
        seat = at.Owner.Scope.Add(this);
        at.Owner.Settling?.Join();
        at.Owner.Enter();
        Occurrence = Loop.Watchers?.Begin(WatchedAs, Effect, at);
        at.Cause = Occurrence ?? at.Cause;
        try
        {
            if (++Loop.EffectsInFlight > Loop.Options.MaxEffectsInFlight && limited)
            {
                Fail(new LimitException(
                    $"'{Names.Of(Effect)}' was not started: {Loop.Options.MaxEffectsInFlight} effects are in flight, the limit that " +
                    "StoreOptions.MaxEffectsInFlight sets. Raise it, or bound the work with Effects.All."));
                return;
            }

            if (Effect is IDelay)
            {
                Since = Loop.Now;
                Loop.Shutdown?.Consider(this);
            }

            Loop.Options.Driver.Start(this);
        }
        catch (Exception exception)
        {
            if (!End(Outcome.Failure(exception, Effect)))
            {
                Loop.Report(FaultKind.Effect, Effect, exception, at.Cause, place: Place);
            }
        }
    }

    /// <summary>Lays a timeout on the work that it is about to cancel, or on a wait if there is no work, and gives one of those as the cause of what follows.</summary>
    private Occurrence? TimeOutRivals()
    {
        var rivals = at.Owner.Scope.Descendants().OfType<PendingEffect>().Where(rival => rival.Effect is not IDelay { Value: ITimeLimit })
            .Select(rival => rival.Occurrence).OfType<Occurrence>().ToList();
        var late = rivals.FindAll(rival => rival.Kind is not OccurrenceKind.Delay) is [_, ..] work ? work : [.. rivals.Take(1)];
        late.ForEach(rival => rival.TimeOut());

        // A fault names the action behind its cause, and must name the same one whether or not the store is watched.
        return late.Find(rival => rival.Origin == Occurrence!.Origin);
    }

    private Outcome OutcomeOf<T>(Task<T> done)
    {
        try
        {
            return Outcome.Success(done.GetAwaiter().GetResult());
        }
        catch (Exception exception)
        {
            return Outcome.Failure(done.Exception is { InnerExceptions.Count: > 1 } all ? all : exception, Effect);
        }
    }

    private bool End(Outcome result)
    {
        if (Interlocked.Exchange(ref ended, 1) != 0)
        {
            return false;
        }

        outcome = result;
        Loop.Post(this);
        return true;
    }

    private void Retire()
    {
        Loop.EffectsInFlight--;
        Loop.Shutdown?.Forget(this);
        Loop.Discard(timer);
    }
}
