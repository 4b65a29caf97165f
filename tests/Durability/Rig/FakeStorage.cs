namespace Ferp.Tests.Durability;

/// <summary>A storage in memory that can be held up, and can fail before or after a write lands.</summary>
public sealed class FakeStorage : IStateStorage
{
    private TaskCompletionSource? held;

    public StoredState? Stored { get; set; }

    public int Writes { get; private set; }

    public bool FailsWrites { get; set; }

    public bool LosesReplies { get; set; }

    public bool FailsReads { get; set; }

    /// <summary>Holds writes until <see cref="Release"/>.</summary>
    public void Hold() => held = new();

    public void Release() => Interlocked.Exchange(ref held, null)!.SetResult();

    public ValueTask<StoredState?> ReadAsync(CancellationToken cancel) => FailsReads ? throw new IOException("No answer.") : new(Stored);

    public async ValueTask<bool> TryWriteAsync(StoredState state, string? expectedStamp, CancellationToken cancel)
    {
        await (held?.Task ?? Task.CompletedTask).WaitAsync(cancel).ConfigureAwait(false);
        if (FailsWrites)
        {
            throw new IOException("The disk is full.");
        }

        if (Stored?.Stamp != expectedStamp)
        {
            return false;
        }

        (Stored, Writes) = (state, Writes + 1);
        return LosesReplies ? throw new TimeoutException() : true;
    }

    public ValueTask DisposeAsync() => default;
}
