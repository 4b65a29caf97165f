using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>Runs a store's turns, one at a time, on whichever thread owns the mailbox. The parts of a store meet here.</summary>
internal sealed partial class TurnLoop : WatchedStore, IThreadPoolWorkItem
{
    private const int DeepQueue = 4096;
    private const int YieldEvery = 1024;

    private Turn? handed;
    private int thread;
    private int opened;
    private WaitingCaller? ready;
    private HashSet<WaitingCaller>? idle;
    private long turns;
    private Shutdown? shutdown;

    public TurnLoop(StoreOptions options, StoreCulture culture)
    {
        (Options, Culture) = (options, culture);
        Caller = new(Root, null, null);
        Interpreter = new(this);
        Watchers = options.Watchers.Count == 0 ? null : new(this, options.Watchers);
    }

    public StoreOptions Options { get; }

    public StoreCulture Culture { get; }

    public Mailbox Mailbox { get; } = new();

    public Interpreter Interpreter { get; }

    public IStepPipeline Steps { get; set; } = null!;

    public WatcherSet? Watchers { get; }

    /// <summary>The scope of the effects that belong to the store itself.</summary>
    public CancelScope Root { get; } = CancelScope.NewRoot();

    public KeyTable Keys => field ??= new(this);

    /// <summary>The scopes of children's effects, or null while there are none.</summary>
    public ChildTable? Children { get; set; }

    public Throttles? Throttles { get; set; }

    /// <summary>What stands between the interpreter and a step, in a durable store.</summary>
    public CommitStage? Commits { get; set; }

    /// <summary>The results that were worked out ahead for the running part of the turn, in a durable store.</summary>
    public TurnScript? Script { get; set; }

    public LiveSubscriptions? Subscriptions { get; set; }

    public ref Shutdown? Shutdown => ref shutdown;

    /// <summary>A context with nothing of any caller's in it. Only the owner may ask for it.</summary>
    public ExecutionContext OwnContext => field ??= AmbientContexts.Mark(this, AmbientContexts.Empty);

    /// <summary>The turn that is running, or waiting for a commit.</summary>
    public Turn? Current { get; set; }

    /// <summary>Numbers the turn that is running, from 1. It is 0 between turns, and in a step that nothing follows or watches.</summary>
    public long TurnNumber { get; private set; }

    public bool HasWorkInFlight => EffectsInFlight > 0 || Commits?.Waiting > 0;

    public int IdleWaiters => idle?.Count ?? 0;

    public long Now => Options.TimeProvider.GetTimestamp();

    /// <summary>The right to the turn that the mailbox holds from birth. Opening takes it, or stopping if that comes first.</summary>
    public bool TryClaimFirstTurn()
    {
        var isFirst = Interlocked.Exchange(ref opened, 1) == 0;
        if (isFirst)
        {
            Watchers?.Start();
        }

        return isFirst;
    }

    /// <summary>Accepts a turn from outside, unless the store has stopped or its queue is full.</summary>
    /// <param name="turn">What to run.</param>
    /// <param name="waits">The sender waits for the turn, which is its own back-pressure, so it may stand past the limit.</param>
    public bool Offer(DispatchTurn turn, bool waits = false)
    {
        Watchers?.Stamp(turn);
        var admission = Mailbox.Admit(waits ? int.MaxValue - 1 : Options.MaxQueueLength - (Commits?.Waiting ?? 0));
        if (admission is Mailbox.Admission.Full)
        {
            this.ReportFullQueue(turn.Subject);
        }

        if (admission is Mailbox.Admission.Full or Mailbox.Admission.Closed)
        {
            return false;
        }

        Accept(turn, admission);
        if (turn.Foreign && Mailbox.Length is > DeepQueue and var length && length % YieldEvery == 0)
        {
            // With more senders than cores, the owner would otherwise get too little time to keep up. On a busy machine
            // a yield costs a whole time slice, so it is rare.
            Thread.Yield();
        }

        return true;
    }

    /// <summary>Queues one of the store's own turns.</summary>
    public void Post(Turn turn) => Accept(Stamped(turn), Mailbox.AdmitOwn());

    public T Stamped<T>(T turn)
        where T : Turn
    {
        Watchers?.Stamp(turn);
        return turn;
    }

    /// <summary>Does some bookkeeping as a turn of its own, so that it needs no lock.</summary>
    public void Post(Action chore) => Post(new CallbackTurn(chore));

    /// <summary>Posts a chore when a task has ended, however it ends.</summary>
    public void PostAfter(Task task, Action chore) =>
        task.ContinueWith(_ => Post(chore), default, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);

    public Task IdleAsync(CancellationToken cancel = default)
    {
        var waiter = new WaitingCaller();
        Post(() => (idle ??= []).Add(waiter));
        if (!cancel.CanBeCanceled)
        {
            return waiter.Task;
        }

        // A store with a poll loop is never idle, so those who gave up must not pile up.
        return waiter.UntilAsync(() => Post(() => idle?.Remove(waiter)), cancel);
    }

    /// <summary>Lets a waiter go once this turn has ended, so that it finds an idle store idle.</summary>
    public void Release(WaitingCaller waiter) => (waiter.Next, ready) = (ready, waiter);

    /// <summary>Runs a turn, if one is given, and then the queue. Only the mailbox's owner calls this.</summary>
    public void Work(Turn? first)
    {
        handed = first;
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            HandOff();
        }
        else if (TaskScheduler.Current == TaskScheduler.Default)
        {
            ExecutionContext.Run(AmbientContexts.Empty, static loop => ((TurnLoop)loop!).Drain(), this);
        }
        else
        {
            // An await in an effect would come back to the caller's scheduler, so step out of it, on the same thread.
            new Task(static loop => ((IThreadPoolWorkItem)loop!).Execute(), this).RunSynchronously(TaskScheduler.Default);
        }
    }

    void IThreadPoolWorkItem.Execute() => Work(handed);

    private void Accept(Turn turn, Mailbox.Admission admission)
    {
        if (admission is Mailbox.Admission.Owner)
        {
            Work(turn);
        }
        else
        {
            turn.Foreign = thread != Environment.CurrentManagedThreadId;
            Mailbox.Push(turn);
        }
    }

    private void Drain()
    {
        var budget = new ThreadBudget { Rehearses = Commits is not null };
        while (true)
        {
            SynchronizationContext.SetSynchronizationContext(null);
            thread = Environment.CurrentManagedThreadId;
            var resumes = Current is not null;
            var turn = Current ??= handed ?? budget.Spend(Mailbox.Take());
            (handed, TurnNumber) = (null, TurnNumber == 0 ? ++turns : TurnNumber);
            if ((resumes ? Interpreter.Run(null, default) : Interpreter.Begin(turn)) is { } commit)
            {
                thread = 0;
                commit.ContinueWith(
                    static (_, loop) => ((TurnLoop)loop!).Work(null), this, default, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);
                return;
            }

            if (!EndTurn(turn))
            {
                return;
            }

            if (budget.IsSpent && Options.Driver.SharesThreads)
            {
                HandOff();
                return;
            }
        }
    }

    private bool EndTurn(Turn turn)
    {
        if (!turn.IsPutOff)
        {
            turn.End(this);
            Commits?.Ended(turn);
        }

        if ((idle is not null || shutdown is not null) && Mailbox.Length == 0)
        {
            shutdown?.OnQueueEmpty();
            if (!HasWorkInFlight && idle is not null)
            {
                idle.ToList().ForEach(Release);
                idle = null;
            }
        }

        var waiters = ready;
        WaitingCaller.Answer(waiters, this);
        (ready, Current, Script, thread, TurnNumber) = (null, null, null, 0, 0);
        var more = Mailbox.Leave();
        WaitingCaller.Wake(waiters);
        return more;
    }

    private void HandOff() => ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
}
