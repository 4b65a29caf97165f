using Ferp.Persistence;

namespace Ferp.Testing;

/// <summary>What becomes of a commit. The numbers are part of a token.</summary>
internal enum CommitFate
{
    Lands = 0,

    /// <summary>Nothing is stored, and the store hears so.</summary>
    Fails = 1,

    /// <summary>It is stored, and the process dies before anything acts on it.</summary>
    LandsThenCrashes = 2,

    /// <summary>It is stored, and the store hears that it failed.</summary>
    LandsUnheard = 3,
}

/// <summary>A failure of storage that the explorer itself caused, and so is no fault of the app's.</summary>
internal sealed class OutageException() : IOException("Storage could not be reached.")
{
    public static bool IsBehind(Exception? failure) => failure is not null && (failure is OutageException || IsBehind(failure.InnerException));

    /// <summary>Whether an outage is all that a fault reports. A subscription that stops during one drops its waiting events, as it does any that are queued.</summary>
    public static bool Explains(Fault fault) => IsBehind(fault.Exception)
        || (fault.Kind is FaultKind.Subscription && fault.Exception.Message.Contains("stopped while storage was down", StringComparison.Ordinal));
}

/// <summary>The one record of a durable store, in memory, which outlives each store that is opened on it by the production committer.</summary>
internal sealed class MemoryStorage<TState>(StateCodec<TState> codec, StorableRequests requests) : IStateStorage, ICommitter<TState>
{
    private Committer<TState> committer = null!;
    private StoreOptions options = null!;
    private bool isCommitting;
    private bool isUnreadable;

    /// <summary>Asked at each write of a commit's.</summary>
    public Func<CommitFate>? FateOfCommit { get; init; }

    public StoredState? Stored { get; private set; }

    /// <summary>What the store believes to be stored, if a write has failed since.</summary>
    public StoredState? Believed => committer.Trouble is null ? null : committer.Written;

    public IReadOnlyList<StoredDeadline> RestoredDeadlines => committer.RestoredDeadlines;

    /// <summary>Starts a store from what is stored, if anything is.</summary>
    /// <param name="app">The app.</param>
    /// <param name="storeOptions">The store's.</param>
    /// <param name="clock">The clock for the committer's own timer.</param>
    /// <exception cref="StorageException">What is stored cannot be read.</exception>
    public Store<TState> Open(App<TState> app, StoreOptions storeOptions, TimeProvider clock)
    {
        var store = new Store<TState>(app, storeOptions);
        options = store.Loop.Options.Copy();
        (options.TimeProvider, options.Runners, isUnreadable) = (clock, requests.Known, false);
        committer = new(this, codec, options.Name!, options);
        var (state, effect) = committer.RestoreAsync(app, default).GetAwaiter().GetResult();
        _ = store.Open(state, effect, this);
        return store;
    }

    /// <summary>A storage that holds what this one does now, and that no store has been opened on.</summary>
    public MemoryStorage<TState> Copy() => new(codec, requests) { Stored = Stored };

    public ValueTask CommitAsync(Commit<TState> commit, CancellationToken cancel)
    {
        foreach (var note in commit.Notes<OutboxNote>())
        {
            options.Runners = note.Entry.Request is { } request and not TellRequest ? requests.With(request) : options.Runners;
        }

        // The write is made before this returns, since nothing here waits.
        isCommitting = commit.Turns is not [{ Turn: OpeningTurn }, ..];
        var committed = committer.CommitAsync(commit, cancel);
        isCommitting = false;
        return committed;
    }

    public bool IsRefusal(Exception failure) => committer.IsRefusal(failure);

    public Task? WhenBack() => committer.WhenBack();

    public ValueTask<StoredState?> ReadAsync(CancellationToken cancel)
    {
        (var fails, isUnreadable) = (isUnreadable, false);
        return fails ? throw new OutageException() : new(Stored);
    }

    public ValueTask<bool> TryWriteAsync(StoredState state, string? expectedStamp, CancellationToken cancel)
    {
        if (Stored?.Stamp != expectedStamp)
        {
            return new(false);
        }

        var fate = isCommitting ? FateOfCommit?.Invoke() ?? CommitFate.Lands : CommitFate.Lands;
        (Stored, isUnreadable) = (fate is CommitFate.Fails ? Stored : state, fate is CommitFate.LandsUnheard);
        return fate switch
        {
            CommitFate.Lands => new(true),
            CommitFate.LandsThenCrashes => new(new TaskCompletionSource<bool>().Task),
            _ => throw new OutageException(),
        };
    }

    public ValueTask DisposeAsync() => default;
}

/// <summary>A stored request is read back as one of the types that have runners. A test has no runners, so each type gets a blank one when it is first seen.</summary>
internal sealed class StorableRequests
{
    private readonly Lock gate = new();

    public EffectRunners Known { get; private set; } = EffectRunners.Default;

    public EffectRunners With(Eff request)
    {
        lock (gate)
        {
            return Known = Known.Served.Contains(request.GetType()) ? Known : Known.WithRunner(request.GetType(), static (_, _) => { });
        }
    }
}
