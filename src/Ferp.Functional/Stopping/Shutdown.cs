using System.Diagnostics.CodeAnalysis;

namespace Ferp.Functional;

/// <summary>Stops a store: refuse, apply what was accepted, clean up, give effects their grace, then cancel them.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The token source has no timer and no links, and commits may read its token after the stop.")]
internal sealed class Shutdown(TurnLoop loop)
{
    /// <summary>How long cancelled work gets to run its finally blocks, so that work which ignores its token cannot hold a stop.</summary>
    private static readonly TimeSpan UnwindTime = TimeSpan.FromMilliseconds(500);

    private readonly WaitingCaller quiet = new() { IsFinal = true };
    private ITimer? realTimer;
    private ITimer? storeTimer;
    private CancellationTokenSource? outOfTime;
    private Task? completion;
    private HashSet<PendingEffect>? tooLate;
    private long began;

    /// <summary>Whether subscriptions have been stopped. No more will start.</summary>
    public bool HasStoppedSubscriptions { get; private set; }

    /// <summary>Whether the grace period has begun.</summary>
    public bool Begun { get; private set; }

    /// <summary>Whether effects have been cancelled. No more will start.</summary>
    public bool Aborted { get; private set; }

    public bool Finished { get; private set; }

    /// <summary>Whether the store was stopped before its first step, or could not store it. No dispatch is then applied.</summary>
    public bool NeverOpened { get; set; }

    /// <summary>The work with a cancellation token that has not returned yet.</summary>
    public Countdown Unwinding { get; } = new();

    /// <summary>Cancelled when whoever stops the store will wait no longer.</summary>
    public CancellationToken OutOfTime => Deadline.Token;

    private CancellationTokenSource Deadline => LazyInitializer.EnsureInitialized(ref outOfTime, static () => new());

    public static Shutdown Of(TurnLoop loop) => loop.Shutdown ?? Interlocked.CompareExchange(ref loop.Shutdown, new(loop), null) ?? loop.Shutdown;

    public async Task StopAsync(CancellationToken cancel)
    {
        var stopped = Stop();
        if (AmbientContexts.IsInside(loop))
        {
            return;
        }

        await stopped.WaitAsync(cancel).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!stopped.IsCompleted)
        {
            await Deadline.CancelAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            loop.Post(Abort);
            await stopped.WaitAsync(UnwindTime, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Notes a delay that cannot end within the grace period, and so is not worth waiting for.</summary>
    public void Consider(PendingEffect wait)
    {
        var time = loop.Options.TimeProvider;
        if (Begun && wait.Effect is IDelay delay && delay.Time - time.GetElapsedTime(wait.Since, began) > loop.Options.ShutdownGrace)
        {
            (tooLate ??= []).Add(wait);
        }
    }

    /// <summary>The first stage of a stop, which may come ahead of it. For the owner only.</summary>
    public void StopSubscriptions()
    {
        HasStoppedSubscriptions = true;
        loop.Subscriptions?.StopAll();
        loop.Commits?.Stop(aborted: false);
    }

    public void Forget(PendingEffect wait) => tooLate?.Remove(wait);

    public void OnQueueEmpty()
    {
        if (!Begun || Finished || (!Aborted && (loop.EffectsInFlight > (tooLate?.Count ?? 0) || loop.Commits?.Waiting > 0 || loop.Subscriptions?.Cleanups.Any == true)))
        {
            return;
        }

        Abort();
        Finished = true;
        loop.Steps.Close();
        loop.Watchers?.Stop();
        quiet.Leave(loop);
    }

    private Task Stop()
    {
        var first = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);

        // Every caller closes the mailbox, so that none returns while the first is still about to.
        loop.Mailbox.Close();
        if (Interlocked.CompareExchange(ref completion, first.Task, null) is { } earlier)
        {
            return earlier;
        }

        if (loop.TryClaimFirstTurn())
        {
            NeverOpened = true;
            loop.Work(new CallbackTurn(Begin));
        }
        else
        {
            loop.Post(Begin);
        }

        _ = CompleteAsync(first);
        return first.Task;
    }

    private async Task CompleteAsync(TaskCompletionSource stopped)
    {
        await quiet.Task.ConfigureAwait(false);
        await Unwinding.ZeroAsync().WaitAsync(UnwindTime).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        stopped.SetResult();
    }

    private void Begin()
    {
        if (Begun)
        {
            return;
        }

        (Begun, began) = (true, loop.Now);
        StopSubscriptions();
        foreach (var wait in loop.Root.Descendants().OfType<PendingEffect>())
        {
            Consider(wait);
        }

        var busy = loop.HasWorkInFlight || loop.Mailbox.Length > 0 || loop.Subscriptions?.Cleanups.Any == true;
        if (busy && loop.Options.ShutdownGrace > TimeSpan.Zero)
        {
            // The real clock counts too: a virtual one that nobody advances must not hold a stop for ever.
            realTimer = AbortAfterGrace(TimeProvider.System);
            storeTimer = loop.Options.TimeProvider == TimeProvider.System ? null : AbortAfterGrace(loop.Options.TimeProvider);
        }
        else
        {
            loop.Post(Abort);
        }
    }

    private ITimer AbortAfterGrace(TimeProvider time) =>
        time.CreateTimer(_ => loop.Post(Abort), null, loop.Options.ShutdownGrace, Timeout.InfiniteTimeSpan);

    private void Abort()
    {
        Begin();
        if (!Aborted)
        {
            Aborted = true;
            realTimer?.Dispose();
            loop.Discard(storeTimer);
            loop.Subscriptions?.Cleanups.Abandon();
            loop.Commits?.Stop(aborted: true);
            loop.Root.CancelMembers(loop);
        }
    }
}
