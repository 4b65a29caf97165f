using System.Reflection;

namespace Ferp.Tests.Keys;

public enum CommitFate
{
    Lands,

    /// <summary>It is not applied, and storage says so.</summary>
    Fails,

    /// <summary>It is not applied, and storage does not say whether it was.</summary>
    IsLost,

    /// <summary>It is applied, and storage does not say whether it was.</summary>
    LandsUnheard,

    /// <summary>The process ends just before it.</summary>
    CrashesBefore,

    /// <summary>The process ends just after it.</summary>
    CrashesAfter,
}

/// <summary>Makes the commits of real storages fail, land unheard, be held up, or stop for good. The silos of a cluster share one.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "A late commit may still take the lock.")]
internal sealed class FaultyStorage
{
    private readonly ReaderWriterLockSlim committing = new();
    private readonly TaskCompletionSource died = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private TaskCompletionSource committed = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Decides each commit. It runs on the writer's thread, and may block.</summary>
    public Func<IReadOnlyList<Change>, CommitFate> Fate { get; set; } = _ => CommitFate.Lands;

    /// <summary>Whether it cannot say which commit was the last.</summary>
    public bool IsUnreachable { get; set; }

    /// <summary>Whether reading a key's row fails.</summary>
    public Func<bool> FailsRead { get; set; } = () => false;

    public Task NextCommit => Volatile.Read(ref committed).Task;

    public Task Died => died.Task;

    public IKeyStorage Around(IKeyStorage real) => new Wrapper(real, this);

    public void Die() => BetweenCommits(() => died.TrySetResult());

    /// <summary>Does something once each commit that has been given its fate has met it.</summary>
    public void BetweenCommits(Action act)
    {
        committing.EnterWriteLock();
        act();
        committing.ExitWriteLock();
    }

    private void Commit(IKeyStorage real, IReadOnlyList<Change> changes, long stamp)
    {
        CommitFate fate;
        committing.EnterReadLock();
        try
        {
            fate = Fate(changes);
            _ = fate is CommitFate.CrashesBefore && died.TrySetResult();
            if (Died.IsCompleted || fate is CommitFate.Fails)
            {
                throw new IOException("The disk is full.");
            }

            if (fate is not CommitFate.IsLost)
            {
                real.Commit(changes, stamp);
                Interlocked.Exchange(ref committed, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
                _ = fate is CommitFate.CrashesAfter && died.TrySetResult();
            }
        }
        finally
        {
            committing.ExitReadLock();
        }

        if (fate is not CommitFate.Lands)
        {
            throw new CommitInDoubtException(new TimeoutException("No answer."));
        }
    }

    private sealed class Wrapper(IKeyStorage real, FaultyStorage faults) : IKeyStorage
    {
        public ISharedStorage? Shared => real.Shared;

        public void Commit(IReadOnlyList<Change> changes, long stamp) => faults.Commit(real, changes, stamp);

        public void Check() => real.Check();

        public long LastStamp() => faults.IsUnreachable || faults.Died.IsCompleted ? throw new TimeoutException("No answer.") : real.LastStamp();

        public IKeyReader NewReader() => FaultyReader.Around(real.NewReader(), faults);

        public Task OpenAsync(Func<StoredState, IReadOnlyList<KeyWrite>>? import, CancellationToken cancel) => real.OpenAsync(import, cancel);

        public Task BackUpAsync(string path, CancellationToken cancel) => real.BackUpAsync(path, cancel);

        public ValueTask DisposeAsync() => real.DisposeAsync();

        public override string? ToString() => real.ToString();
    }
}

#pragma warning disable CA1852 // A proxy derives from it at run time.
internal class FaultyReader : DispatchProxy
{
    private (IKeyReader Real, FaultyStorage Storage) around;

    public static IKeyReader Around(IKeyReader real, FaultyStorage storage)
    {
        var proxy = Create<IKeyReader, FaultyReader>();
        ((FaultyReader)proxy).around = (real, storage);
        return proxy;
    }

    protected override object? Invoke(MethodInfo? targetMethod, object?[]? args) => targetMethod!.Name == nameof(IKeyReader.ReadAsync) && around.Storage.FailsRead()
        ? throw new StorageException("No answer.")
        : targetMethod.Invoke(around.Real, BindingFlags.DoNotWrapExceptions, null, args, null);
}
