namespace Ferp.Soak;

/// <summary>Counts things that are opened and must be closed.</summary>
internal sealed class Tally
{
    private long opened;
    private long closed;

    public static Tally Sources { get; } = new();

    public static Tally Scopes { get; } = new();

    public long Opened => Volatile.Read(ref opened);

    public long Closed => Volatile.Read(ref closed);

    public IDisposable Open()
    {
        Interlocked.Increment(ref opened);
        return Subscriptions.Cleanup(() => { Interlocked.Increment(ref closed); });
    }
}

internal sealed class Worker : IEffectRunner<Work, int>, IDisposable
{
    private readonly IDisposable scope = Tally.Scopes.Open();

    public async ValueTask<int> RunAsync(Work request, CancellationToken cancel)
    {
        if (request.Manner is Manner.Hanging)
        {
            await Task.Delay(Timeout.Infinite, cancel);
        }
        else if (request.Manner is not Manner.Quick)
        {
            await Task.Yield();
        }

        return request.Manner is Manner.Failing ? throw new PlannedException() : 1;
    }

    public void Dispose() => scope.Dispose();
}

internal sealed class EventSource : ISubscriptionSource<Events, int>
{
    public async Task RunAsync(Events feed, Func<int, ValueTask<bool>> emit, CancellationToken cancel)
    {
        using var source = Tally.Sources.Open();
        await emit(feed.Epoch);
        await Task.Delay(Timeout.Infinite, cancel).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
    }
}
