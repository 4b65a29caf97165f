using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;

namespace Ferp.Persistence;

/// <summary>
/// Keeps a storage equal to a store's published state. After a failed write, storage may hold a state that the store
/// rolled back, so the published one is written again until that succeeds.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore has no wait handle, and a late write may still release it.")]
internal sealed class Committer<TState>(IStateStorage storage, StateCodec<TState> codec, string name, TimeProvider time)
    : ICommitter<TState>, IAsyncDisposable
{
    private static readonly TimeSpan RepairPeriod = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LastChance = TimeSpan.FromSeconds(1);

    private readonly SemaphoreSlim gate = new(1);
    private readonly string writer = $"{RandomNumberGenerator.GetHexString(16, lowercase: true)}-";
    private long writes;
    private string? stamp;
    private volatile Published? published;
    private volatile StorageException? trouble;
    private volatile TaskCompletionSource? back;
    private volatile bool superseded;
    private volatile bool closed;
    private ITimer? repair;

    /// <summary>Why the latest write failed, until one succeeds.</summary>
    public StorageException? Trouble => trouble;

    /// <summary>Told when another store is found to have written to the storage. This one never writes again.</summary>
    public Action? OnSuperseded { get; init; }

    /// <summary>What was last restored or committed.</summary>
    public StoredState? Stored => published?.Stored;

    /// <summary>The first step: the stored state and the app's way to resume, or else its initial state and effect.</summary>
    public async Task<(TState State, Eff Effect)> RestoreAsync(App<TState> app, CancellationToken cancel)
    {
        try
        {
            if (await storage.ReadAsync(cancel).ConfigureAwait(false) is not { } stored)
            {
                return (app.Initial, app.InitialEffect);
            }

            var state = codec.Restore(stored.Version, stored.Json);
            (stamp, published) = (stored.Stamp, new(state, stored, Checked: false));
            return (state, codec.Resume is { } resume ? Effects.Act(resume, "resume") : Effects.None);
        }
        catch (Exception exception) when (!cancel.IsCancellationRequested)
        {
            throw new StorageException($"The store '{name}' cannot start from {storage}: {exception.Message}", exception);
        }
    }

    /// <summary>A state's JSON, without working it out again if it is the published one.</summary>
    public string JsonOf(TState state) =>
        published is { Checked: true } last && Sameness.Identical(last.State, state) ? last.Stored.Json : codec.Json.Write(state, typeof(TState));

    public ValueTask CommitAsync(TState state, CancellationToken cancel) => CommitAsync(state, null, claims: false, cancel);

    /// <summary>
    /// A restored state may be a write that its writer believes to have failed, and will undo. A commit that
    /// <paramref name="claims"/> it writes even if nothing has changed, after which that writer cannot.
    /// </summary>
    public async ValueTask CommitAsync(TState state, byte[]? ids, bool claims, CancellationToken cancel)
    {
        // Even the very same object is written out, in case an action has changed it in place.
        var (json, last) = (codec.Json.Write(state, typeof(TState)), published);
        var unchanged = last is not null && (last.Stored.Json, last.Stored.Version) == (json, codec.Version);
        if (!unchanged || !last!.Checked || !Sameness.Identical(last.State, state))
        {
            codec.Json.Check(state, typeof(TState), json);
        }

        await gate.WaitAsync(cancel).ConfigureAwait(false);
        try
        {
            var stored = unchanged && last!.Stored.Ids == ids && trouble is null && (writes > 0 || !claims)
                ? last.Stored
                : await WriteAsync(codec.Version, json, ids, cancel).ConfigureAwait(false);
            published = new(state, stored, Checked: true);
        }
        finally
        {
            gate.Release();
            EndWait();
        }
    }

    public bool IsRefusal(Exception failure) => failure is UnstorableException;

    public Task? WhenBack() => superseded || closed ? null : back?.Task ?? Task.Delay(RepairPeriod, time);

    public async ValueTask DisposeAsync()
    {
        closed = true;
        repair?.Dispose();

        // A write that hangs must not hold the host's stop, nor have its storage disposed under it.
        using var patience = new CancellationTokenSource(LastChance);
        var closing = CloseAsync(patience.Token);
        await closing.WaitAsync(patience.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (closing.IsCompleted)
        {
            await closing.ConfigureAwait(false);
        }
    }

    private async Task CloseAsync(CancellationToken cancel)
    {
        await RepairAsync(cancel).ConfigureAwait(false);
        await storage.DisposeAsync().ConfigureAwait(false);
    }

    private async Task RepairAsync(CancellationToken cancel)
    {
        await gate.WaitAsync(CancellationToken.None).ConfigureAwait(false);
        try
        {
            if (trouble is not null && published is { Stored: var last })
            {
                await WriteAsync(last.Version, last.Json, last.Ids, cancel).ConfigureAwait(false);
            }
        }
        catch (StorageException)
        {
            // It is the health's to tell, and the write has set the next try.
        }
        finally
        {
            gate.Release();
            EndWait();
        }
    }

    /// <summary>Called outside the gate, since the steps that were put off run on this thread.</summary>
    private void EndWait()
    {
        if ((trouble is null || superseded) && back is not null)
        {
            Interlocked.Exchange(ref back, null)?.SetResult();
        }
    }

    private async ValueTask<StoredState> WriteAsync(int version, string json, byte[]? ids, CancellationToken cancel)
    {
        var next = new StoredState($"{writer}{++writes}", version, json) { Ids = ids };
        try
        {
            if (!superseded && await TryWriteAsync(next, cancel).ConfigureAwait(false))
            {
                (stamp, trouble) = (next.Stamp, null);
                return next;
            }
        }
        catch (Exception exception)
        {
            back ??= new();
            repair?.Dispose();
            repair = closed ? null : time.CreateTimer(tick => _ = closed ? null : RepairAsync(default), null, RepairPeriod, Timeout.InfiniteTimeSpan);
            throw trouble = new($"The store '{name}' cannot write to {storage}: {exception.Message}", exception);
        }

        superseded = true;
        OnSuperseded?.Invoke();
        throw trouble = new(
            $"Something other than the store '{name}' has written to {storage}, and that state has been kept. This store must start again to go on from it.");
    }

    /// <summary>False if another writer has been there. A stamp of our own that we did not expect is a write whose reply was lost.</summary>
    private async ValueTask<bool> TryWriteAsync(StoredState next, CancellationToken cancel)
    {
        while (true)
        {
            try
            {
                if (await storage.TryWriteAsync(next, stamp, cancel).ConfigureAwait(false))
                {
                    return true;
                }
            }
            catch (Exception)
            {
                if (await HasLandedAsync(next, cancel).ConfigureAwait(false))
                {
                    return true;
                }

                throw;
            }

            var found = (await storage.ReadAsync(cancel).ConfigureAwait(false))?.Stamp;
            if (found == stamp)
            {
                throw new InvalidOperationException("It refused a write although it holds the expected stamp.");
            }

            if (found == next.Stamp || found?.StartsWith(writer, StringComparison.Ordinal) != true)
            {
                return found == next.Stamp;
            }

            stamp = found;
        }
    }

    private async ValueTask<bool> HasLandedAsync(StoredState write, CancellationToken cancel)
    {
        try
        {
            return (await storage.ReadAsync(cancel).ConfigureAwait(false))?.Stamp == write.Stamp;
        }
        catch (Exception)
        {
            return false;
        }
    }

    /// <summary>A state with its stored form. One that is checked is known to come back from it.</summary>
    private sealed record Published(TState State, StoredState Stored, bool Checked);
}
