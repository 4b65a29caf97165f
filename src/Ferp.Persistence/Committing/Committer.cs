using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;

namespace Ferp.Persistence;

/// <summary>
/// Keeps a storage equal to a store's published state. After a failed write, storage may hold a state that the store
/// rolled back, so the published one is written again until that succeeds.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The semaphore has no wait handle, and a late write may still release it.")]
internal sealed class Committer<TState>(IStateStorage storage, StateCodec<TState> codec, string name, StoreOptions options)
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

    /// <summary>What was last restored or committed, as this release would write it.</summary>
    public StoredState? Stored => published?.Current;

    /// <summary>The same as storage holds it, which is as an earlier release wrote it until the state changes.</summary>
    public StoredState? Written => published is { } last ? Ledger.Wrap(last.Written) : null;

    public IReadOnlyList<StoredDeadline> RestoredDeadlines => Stored?.Ledger?.Deadlines ?? [];

    /// <summary>Whether the outbox has a request that is still being tried.</summary>
    public bool Owes => Stored?.Ledger?.Outbox.Any(owed => owed.Error is null) == true;

    /// <summary>The first step: the stored state and the app's way to resume, or else its initial state and effect.</summary>
    public async Task<(TState State, Eff Effect)> RestoreAsync(App<TState> app, CancellationToken cancel)
    {
        try
        {
            if (await storage.ReadAsync(cancel).ConfigureAwait(false) is not { } stored)
            {
                return (app.Initial, app.InitialEffect);
            }

            stored = Ledger.Unwrap(stored);
            var state = codec.Restore(stored.Version, stored.Json);
            (stamp, published) = (stored.Stamp, new(state, Rewritten(state, stored), stored, Checked: false));
            return (state, stored.Ledger is { Outbox.Count: > 0 } ledger ? Effects.Batch([.. ledger.Resume(codec.Payloads, options), codec.Resumption]) : codec.Resumption);
        }
        catch (Exception exception) when (!cancel.IsCancellationRequested)
        {
            throw new StorageException($"The store '{name}' cannot start from {storage}: {exception.Message}", exception);
        }
    }

    /// <summary>A state's JSON, without working it out again if it is the published one.</summary>
    public string JsonOf(TState state) =>
        published is { Checked: true } last && Sameness.Identical(last.State, state) ? last.Current.Json : codec.Json.Write(state, typeof(TState));

    public ValueTask CommitAsync(Commit<TState> commit, CancellationToken cancel) => CommitAsync(commit, default, claims: false, cancel);

    /// <summary>
    /// A restored state may be a write that its writer believes to have failed, and will undo. A commit that
    /// <paramref name="claims"/> it writes even if nothing has changed, after which that writer cannot.
    /// </summary>
    public async ValueTask CommitAsync(Commit<TState> commit, KeptIds ids, bool claims, CancellationToken cancel)
    {
        // Even the very same object is written out, in case an action has changed it in place.
        var (state, json, last) = (commit.State, codec.Json.Write(commit.State, typeof(TState)), published);
        var ledger = (last?.Written.Ledger ?? Ledger.Empty).After(commit, codec.Payloads, options);
        var unchanged = last is not null && (last.Current.Json, last.Current.Version) == (json, codec.Version);
        if (!unchanged || !last!.Checked || !Sameness.Identical(last.State, state))
        {
            codec.Json.Check(state, typeof(TState), json);
        }

        await gate.WaitAsync(cancel).ConfigureAwait(false);
        try
        {
            var written = unchanged && last!.Written.Ids == ids && ReferenceEquals(last.Written.Ledger, ledger) && trouble is null && (writes > 0 || !claims)
                ? last.Written
                : await WriteAsync((unchanged ? last!.Written : Changed(json, last?.Written)) with { Ids = ids, Ledger = ledger }, cancel).ConfigureAwait(false);
            published = new(state, written with { Version = codec.Version, Json = json }, written, Checked: true);
        }
        finally
        {
            gate.Release();
            EndWait();
        }
    }

    public bool IsRefusal(Exception failure) => failure is UnstorableException or { InnerException: LimitException };

    public Task? WhenBack() => superseded || closed ? null : back?.Task ?? Task.Delay(RepairPeriod, options.TimeProvider);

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

    /// <summary>A step that gives this JSON again has changed nothing, though a migration or a new member makes it differ from what is stored.</summary>
    private StoredState Rewritten(TState state, StoredState stored)
    {
        try
        {
            return stored with { Version = codec.Version, Json = codec.Json.Write(state, typeof(TState)) };
        }
        catch (UnstorableException)
        {
            // The first commit refuses it, unless Resume has mended it.
            return stored;
        }
    }

    private StoredState Changed(string json, StoredState? last) =>
        new("", codec.Version, json) { Replaced = last?.Version < codec.Version ? last : null };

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
            if (published is { Written: var last } && (closed && writes > 0 ? last.Ledger?.AfterStop(options.Outbox) : last.Ledger) is var ledger
                && (trouble is not null || !ReferenceEquals(ledger, last.Ledger)))
            {
                await WriteAsync(last with { Ledger = ledger }, cancel).ConfigureAwait(false);
            }
        }
        catch (Exception failure) when (failure is StorageException or UnstorableException)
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

    private async ValueTask<StoredState> WriteAsync(StoredState state, CancellationToken cancel)
    {
        var next = state with { Stamp = $"{writer}{++writes}" };
        try
        {
            if (!superseded && await TryWriteAsync(Ledger.Wrap(next), cancel).ConfigureAwait(false))
            {
                (stamp, trouble) = (next.Stamp, null);
                return next with { Replaced = null };
            }
        }
        catch (Exception exception) when (exception is not UnstorableException)
        {
            back ??= new();
            repair?.Dispose();
            repair = closed ? null : options.TimeProvider.CreateTimer(tick => _ = closed ? null : RepairAsync(default), null, RepairPeriod, Timeout.InfiniteTimeSpan);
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

    /// <summary>A state with its JSON in this release and in storage. One that is checked is known to come back from its JSON.</summary>
    private sealed record Published(TState State, StoredState Current, StoredState Written, bool Checked);
}
