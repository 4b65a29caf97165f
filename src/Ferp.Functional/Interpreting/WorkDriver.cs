namespace Ferp.Functional;

/// <summary>
/// The running seam: who starts what a store waits for. This one does the real work. A test's driver keeps waits and
/// sources instead, and ends them in the order that it chooses.
/// </summary>
internal class WorkDriver
{
    public static WorkDriver Real { get; } = new();

    /// <summary>Whether a long queue may move to the thread pool. Without that, a store runs wholly on its callers' threads.</summary>
    public virtual bool SharesThreads => true;

    /// <summary>Sees to it that the wait ends, by <see cref="PendingEffect.Run"/> or by giving it an outcome.</summary>
    public virtual void Start(PendingEffect wait) => wait.Run();

    /// <summary>Starts a subscription's source, and returns its cleanup: an <see cref="IDisposable"/>, an <see cref="IAsyncDisposable"/> or null.</summary>
    public virtual object? Start(SourceRun run) => run.Sub.Start(run);
}
