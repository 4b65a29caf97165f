using System.Diagnostics;

namespace Ferp.Persistence;

/// <summary>
/// The one writer of a storage. The changes that come during a commit share the next. A change's task fails only if it is known not
/// to have been applied, or if the process is stopping, so no one else has to deal with a commit that is in doubt.
/// </summary>
internal sealed class SharedCommits
{
    private const int MaxShared = 1024;
    private const int FirstPause = 20;
    private const int LongestPause = 1000;

    private readonly IKeyStorage storage;
    private readonly Action onOwnershipLost;
    private readonly CancellationToken stopping;
    private readonly Queue<Change> waiting = [];
    private readonly TaskCompletionSource ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile TaskCompletionSource? back;
    private volatile StorageException? trouble;
    private int pause = FirstPause;
    private long stamp;
    private long floor;
    private bool isClosed;

    public SharedCommits(IKeyStorage storage, Action onOwnershipLost, CancellationToken stopping)
    {
        (this.storage, this.onOwnershipLost, this.stopping, stamp) = (storage, onOwnershipLost, stopping, storage.LastStamp());

        // A flush blocks, and on a small machine the pool has no thread to spare for that.
        new Thread(Run) { IsBackground = true, Name = "Ferp commits" }.UnsafeStart();
    }

    /// <summary>Why the latest commit failed, until one succeeds.</summary>
    public StorageException? Trouble => trouble;

    /// <summary>Hears of the size and the time of each commit that has landed.</summary>
    public Action<int, TimeSpan>? OnCommit { get; init; }

    /// <summary>How many changes wait for the next commit.</summary>
    public int Waiting => waiting.Count;

    public Task<long> ApplyAsync(Change change)
    {
        lock (waiting)
        {
            if (isClosed)
            {
                change.SetException(trouble is { } cause ? new StorageException(cause.Message, cause.InnerException) : KeyRuntime.HasStopped());
            }
            else
            {
                waiting.Enqueue(change);
                Monitor.Pulse(waiting);
            }
        }

        return change.Task;
    }

    /// <summary>Numbers the coming commits above one that another process may have made, so that a key's stamp only grows.</summary>
    public void Follow(long seen)
    {
        for (var known = Volatile.Read(ref floor); known < seen;)
        {
            known = Interlocked.CompareExchange(ref floor, seen, known);
        }
    }

    /// <summary>Ends when it is worth trying again after a failure. Storage does not heed a test's clock, so this is real time.</summary>
    public Task WhenBack() => back?.Task ?? Task.Delay(LongestPause);

    /// <summary>Commits what is waiting, and takes no more.</summary>
    public Task CloseAsync()
    {
        lock (waiting)
        {
            isClosed = true;
            Monitor.Pulse(waiting);
        }

        return ended.Task;
    }

    private void Run()
    {
        for (List<Change> changes = []; Take(changes) || changes.Count > 0; changes.Clear())
        {
            Commit(changes);
        }

        ended.SetResult();
    }

    /// <summary>Waits for changes, and says whether more may come. It gives up waiting now and then, so that storage is probed.</summary>
    private bool Take(List<Change> changes)
    {
        lock (waiting)
        {
            if (waiting.Count == 0 && !isClosed)
            {
                Monitor.Wait(waiting, trouble is null ? LongestPause : pause = Math.Min(pause * 2, LongestPause));
            }

            while ((changes.Count < MaxShared || isClosed) && waiting.TryDequeue(out var change))
            {
                changes.Add(change);
            }

            return !isClosed;
        }
    }

    private void Commit(List<Change> changes)
    {
        var began = 0L;
        while (true)
        {
            try
            {
                if (changes.Count == 0 && trouble is null)
                {
                    storage.Check();
                    return;
                }

                began = Stopwatch.GetTimestamp();
                storage.Commit(changes, stamp = Math.Max(stamp, Volatile.Read(ref floor)) + 1);
                break;
            }
            catch (BadChangeException bad)
            {
                changes.Remove(bad.Change);
                bad.Change.SetException(Failure(bad.InnerException!));
            }
            catch (Exception exception)
            {
                back ??= new(TaskCreationOptions.RunContinuationsAsynchronously);
                trouble = Failure(exception is CommitInDoubtException ? exception.InnerException! : exception);
                if (exception is OwnershipLostException)
                {
                    GiveUp(exception);
                }

                if (exception is CommitInDoubtException && HasLanded())
                {
                    break;
                }

                Fail(changes);
                return;
            }
        }

        (trouble, pause) = (null, FirstPause);
        OnCommit?.Invoke(changes.Count, Stopwatch.GetElapsedTime(began));
        changes.ForEach(change => change.SetResult(stamp));
        Interlocked.Exchange(ref back, null)?.SetResult();
    }

    /// <summary>Asks until storage says. Whatever comes meanwhile fails at once, as it has not been tried.</summary>
    private bool HasLanded()
    {
        for (List<Change> latecomers = []; ; latecomers.Clear())
        {
            try
            {
                return storage.LastStamp() == stamp;
            }
            catch (Exception exception)
            {
                if (stopping.IsCancellationRequested || exception is OwnershipLostException)
                {
                    GiveUp(exception);
                    return false;
                }

                Take(latecomers);
                Fail(latecomers);
            }
        }
    }

    /// <summary>The keys in memory may now be behind storage, so none of them may write again.</summary>
    private void GiveUp(Exception cause)
    {
        List<Change> left = [];
        trouble = Failure(cause);
        _ = CloseAsync();
        Take(left);
        Fail(left);
        if (cause is OwnershipLostException)
        {
            onOwnershipLost();
        }
    }

    // Each gets an exception of its own, since throwing one changes it.
    private void Fail(List<Change> changes) => changes.ForEach(change => change.SetException(new StorageException(trouble!.Message, trouble.InnerException)));

    private StorageException Failure(Exception cause) => new($"Keys cannot be written to {storage}: {cause.Message}", cause);
}
