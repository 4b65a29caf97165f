using System.Collections.Concurrent;
using System.Diagnostics;
using Ferp.Persistence;

namespace Ferp.Testing;

/// <summary>
/// A real store on a virtual clock, which keeps what the test is to end and runs the rest. Real work ends on other threads,
/// so its lists are read only inside a turn of the store's.
/// </summary>
internal sealed class TestDriver : WorkDriver
{
    private const int MaxTurnsInARow = 100_000;

    private readonly TestStoreOptions options;
    private readonly bool runsFunctions;
    private readonly List<PendingWork> allPending = [];
    private readonly SeededRandom random = new(1);
    private TaskCompletionSource changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private TurnLoop store = null!;
    private object? storage;
    private int turns;
    private int ids;

    /// <param name="options">The user's.</param>
    /// <param name="runsFunctions">Whether deferred work and sources that are not feeds run for real.</param>
    public TestDriver(TestStoreOptions? options, bool runsFunctions)
    {
        (this.options, this.runsFunctions) = (options ??= new(), runsFunctions);
        if (options.Runners is null || options.Faked is null || options.Patience <= TimeSpan.Zero || options.Patience > Durations.Longest)
        {
            throw new ArgumentException("Runners and Faked must not be null, and Patience must be more than zero and at most 49 days.", nameof(options));
        }

        Clock = new(options.Start);
    }

    public VirtualClock Clock { get; }

    /// <summary>The steps, as occurrences, and the faults that no one has taken yet, in order.</summary>
    public ConcurrentQueue<object> Events { get; } = new();

    /// <summary>The requests, deferred work and sources that the store has given up on.</summary>
    public ConcurrentQueue<PendingWork> Cancelled { get; } = new();

    public Action<Eff>? OnReached { get; init; }

    public TimeSpan Patience => options.Patience;

    public override bool SharesThreads => false;

    private bool IsCleaning => store.Subscriptions?.Cleanups.Any == true;

    public Store<TState> Open<TState>(App<TState> app)
    {
        var own = new StoreOptions { Runners = options.Runners, OnFault = static _ => { }, MaxStepsPerTurn = MaxTurnsInARow, TimeProvider = Clock };
        options.Configure?.Invoke(own);
        (own.Driver, own.TimeProvider, own.Watchers) = (this, Clock, [.. own.Watchers, new Listener(this)]);
        storage ??= options.Codec is null ? null : new MemoryStorage<TState>(
            options.Codec as StateCodec<TState> ?? throw new ArgumentException($"The options persist another type of state. Call Persist<{Names.Of(typeof(TState))}>() on them."), new());
        return ((MemoryStorage<TState>?)storage)?.Open(app, own, Clock) ?? app.Start(own);
    }

    /// <summary>Ends the store as the death of its process would, so that it stores nothing more, and opens another after a time.</summary>
    public Store<TState> Restart<TState>(App<TState> app, TimeSpan down)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(down, TimeSpan.Zero);
        var kept = (MemoryStorage<TState>?)storage ?? throw new InvalidOperationException(
            $"This store is not durable, so it has nothing to start again from. Give the test new TestStoreOptions().Persist<{Names.Of(typeof(TState))}>().");

        // It is stopped all the same, for the sake of any real sources, and what it does meanwhile is thrown away.
        Look();
        storage = kept.Copy();
        Stop();
        allPending.Clear();
        Events.Clear();
        Clock.Advance(down);
        return Open(app);
    }

    /// <summary>What is in flight or running, oldest first, once the store has taken the turns that it has queued.</summary>
    public PendingWork[] Look() => Inside(allPending.ToArray);

    /// <summary>The subscriptions that the state lists, even those that wait to start.</summary>
    public PendingWork[] Listed() => Inside(() => (store.Subscriptions?.Sources() ?? []).Select(source => new PendingWork(null, source.Run)).ToArray());

    public void Release(PendingWork pending) => Inside(() =>
    {
        pending.Run();
        return pending;
    });

    public void Advance(TimeSpan time, Action afterEach)
    {
        Look();
        Clock.Advance(time, afterEach);
    }

    /// <summary>Waits for a condition while real work is under way, and says whether it came to hold.</summary>
    public bool Await(Func<PendingWork[], bool> condition)
    {
        for (var began = Stopwatch.GetTimestamp(); ;)
        {
            var (holds, underWay, cleaning, change) = Inside(() =>
                (condition([.. allPending]), allPending.Exists(static pending => pending.IsUnderWay), IsCleaning, Volatile.Read(ref changed).Task));
            var left = Patience - Stopwatch.GetElapsedTime(began);
            if (holds || !(underWay || cleaning) || left <= TimeSpan.Zero)
            {
                return holds;
            }

            // No watcher hears of the end of a cleanup, so that alone is polled for.
            change.Wait(cleaning ? TimeSpan.FromMilliseconds(5) : left);
        }
    }

    /// <summary>Waits for every real request, piece of deferred work and cleanup to end, or throws.</summary>
    public void AwaitRealWork()
    {
        if (!Await(all => !all.Any(IsWorking) && !IsCleaning))
        {
            throw new TestStoreException(
                $"Real work has not ended after {Show.Time(Patience)}:\n" +
                $"{Show.Lines(Look().Where(IsWorking).DefaultIfEmpty<object>("A subscription's cleanup"))}\nFake it, or raise TestStoreOptions.Patience.");
        }

        static bool IsWorking(PendingWork pending) => pending is { IsUnderWay: true, Wait: not null };
    }

    /// <summary>Stops the store. Cleanups get their grace period, and what is in flight gets none.</summary>
    public void Stop()
    {
        var stopped = Shutdown.Of(store).StopAsync(default);
        store.Post(() => store.Root.CancelMembers(store));
        stopped.Wait(Patience);
    }

    public override void Start(PendingEffect wait)
    {
        // The outbox's own time limit would end a request that the test has yet to answer, whenever it moved the clock far.
        if (OutboxTry.LimitedBy(wait) is not null)
        {
            return;
        }

        var (pending, effect) = (new PendingWork(wait, null), wait.Effect);
        allPending.Add(pending);
        if (effect is TellRequest && runsFunctions)
        {
            wait.Succeed(LanguageExt.Unit.Default);
            return;
        }

        var isOurs = effect is IdRequest or RandomRequest && !store.Options.Runners.Overrides(effect.GetType());
        if (wait.Kind switch { PendingKind.Request => effect is TellRequest || !IsServed(effect), PendingKind.Defer => !runsFunctions, _ => false })
        {
            return;
        }

        if (effect is not IDelay { Time.Ticks: > 0 } && NeverRests(pending))
        {
            return;
        }

        if (isOurs)
        {
            wait.Succeed(effect is RandomRequest range ? BuiltInAnswers.Random(range, random.Next()) : BuiltInAnswers.Id(++ids));
        }
        else
        {
            pending.Run();
        }
    }

    public override object? Start(SourceRun run)
    {
        var pending = new PendingWork(null, run);
        allPending.Add(pending);
        if (run.Sub is DeadlineSub deadline && deadline.IsDueAt(Clock.GetUtcNow()) && NeverRests(pending))
        {
            return pending;
        }

        if (run.Sub is TimerSub or JobSub || (run.Sub is IHandlesEvents && run.Sub.Argument is IFeed feed ? IsServed(feed) : runsFunctions))
        {
            pending.Run();
        }

        return pending;
    }

    /// <summary>Marks the start of something that the test does, after which the store must come to rest.</summary>
    public void BeginCall() => Volatile.Write(ref turns, 0);

    /// <summary>Counts a turn that the store queues for itself, and reports a fault if there have been too many.</summary>
    private bool NeverRests(PendingWork pending)
    {
        if (++turns <= MaxTurnsInARow)
        {
            return false;
        }

        Tell(new Fault(FaultKind.Limit, pending.Name, new InvalidOperationException(
            $"The store never rests: it has queued {Show.Count(MaxTurnsInARow, "turn")} for itself. Put a Delay in a loop that is meant to go on.")));
        return true;
    }

    private bool IsServed(object subject) => store.Options.Runners.Serves(subject.GetType()) && !options.Faked.Any(type => FSharpWrappers.Is(subject, type));

    private T Inside<T>(Func<T> read)
    {
        var result = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        var tries = 0;
        store.Post(Read);
        return result.Task.Wait(Patience)
            ? result.Task.Result
            : throw new TestStoreException($"The store has been in one turn for {Show.Time(Patience)}. An action, a thunk or a runner is blocking it.");

        void Read()
        {
            if (store.Mailbox.Length > 0 && ++tries <= 2 * MaxTurnsInARow)
            {
                store.Post(Read);
            }
            else
            {
                result.SetResult(read());
            }
        }
    }

    private void Tell(object? news)
    {
        if (news is not null)
        {
            Events.Enqueue(news);
        }

        Interlocked.Exchange(ref changed, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
    }

    private void Ended(Occurrence occurrence)
    {
        if (occurrence.Kind is not (OccurrenceKind.Step or OccurrenceKind.Thunk)
            && allPending.FindLastIndex(pending => (pending.Wait?.Occurrence ?? pending.Source?.Cause) == occurrence) is >= 0 and var index)
        {
            if (allPending[index] is { IsDelay: false } pending && (occurrence.IsCancelled || pending.Source is not null))
            {
                Cancelled.Enqueue(pending);
            }

            allPending.RemoveAt(index);
        }

        // The first step only sets the first state, so there is nothing in it to assert.
        Tell(occurrence is { Kind: OccurrenceKind.Step, Error: null, Id: > 1 } ? occurrence : null);
    }

    private sealed class Listener(TestDriver driver) : StoreWatcher
    {
        public override void OnStarting(WatchedStore store) => driver.store = store.Loop;

        internal override bool FollowsEffects => true;

        internal override void OnReached(Eff effect) => driver.OnReached?.Invoke(effect);

        public override void OnEnded(Occurrence occurrence) => driver.Ended(occurrence);

        public override void OnFault(WatchedStore store, Fault fault, Occurrence? during) => driver.Tell(fault);
    }
}
