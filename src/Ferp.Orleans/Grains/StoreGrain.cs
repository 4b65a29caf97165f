using System.Runtime.CompilerServices;
using Orleans.Concurrency;

namespace Ferp.Orleans;

/// <summary>
/// The grain of every key. It is reentrant because the store itself takes one step at a time, and messages that arrive
/// during a write can then share the next.
/// </summary>
[GrainType(TypeName), Reentrant]
internal sealed class StoreGrain : KindGrain, IStoreGrain, IRemindable, IDisposable
{
    public const string TypeName = "ferp";

    // Orleans does not tell a grain that it has begun to end it, and holds new calls until a watch's read has returned.
    private static readonly TimeSpan WatchPulse = TimeSpan.FromSeconds(1);

    // Orleans waits for the calls of a grain that is leaving, so its watches must end.
    private readonly TaskCompletionSource leaving = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Turnstile turnstile = new();
    private Activation? activation;

    private Activation Key => activation ?? throw NoKind;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        KindPlacement.Forget();
        return (activation = Hosted?.Activate(this, Name.Key))?.RestoreAsync(cancellationToken) ?? Task.CompletedTask;
    }

    public Task<Reply> SendAsync(Envelope envelope) => Reply.OfAsync(AnswerAsync(() => Key.SendAsync(envelope)));

    public Task<Reply> ReadAsync() => Reply.OfAsync(AnswerAsync(async () => (await Key.FindAsync().ConfigureAwait(true)).State));

    public Task<Answer<Value>> CallAsync(Call call, Ticket ticket) => AnswerAsync(() => turnstile.PassAsync(ticket, () => Key.CallAsync(call)));

    public Task<Answer<Found>> FindAsync() => AnswerAsync(() => Key.FindAsync());

    public Task<Answer<bool>> DeleteAsync(Ticket ticket) => AnswerAsync(() => turnstile.PassAsync(ticket, () => Key.DeleteAsync()));

    public Task<Answer<bool>> WakeAsync(bool expires) => AnswerAsync(async () =>
    {
        await Key.WakeAsync(expires).ConfigureAwait(true);
        return true;
    });

    public async Task<Answer<int>> DeliverAsync(Told[] lane)
    {
        var (delivered, refusal) = await AnswerAsync(() => Key.DeliverAsync(lane)).ConfigureAwait(true);
        return new(delivered.Count, delivered.Failure is { } failure ? FailureOf(failure) : refusal);
    }

    public async IAsyncEnumerable<Answer<Value>> WatchAsync([EnumeratorCancellation] CancellationToken cancel)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        IAsyncEnumerator<Value>? states = null;
        Task<Answer<Value?>>? next = null;
        try
        {
            while (true)
            {
                Task news = Task.WhenAny(next = AnswerAsync(NextAsync), leaving.Task);
                while (await Task.WhenAny(news.WaitAsync(WatchPulse, CancellationToken.None)).ConfigureAwait(true) is { Exception: not null })
                {
                    yield return new(Value.NoNews);
                }

                await (next.IsCompleted ? Task.CompletedTask : ended.CancelAsync()).ConfigureAwait(true);
                var (state, failure) = await next.ConfigureAwait(true);
                if (state is null && failure is null)
                {
                    yield break;
                }

                yield return new(state, failure);
            }
        }
        finally
        {
            await ended.CancelAsync().ConfigureAwait(true);
            await (next ?? Task.CompletedTask).ConfigureAwait(true);
            await (states?.DisposeAsync().AsTask() ?? Task.CompletedTask).ConfigureAwait(true);
        }

        async Task<Value?> NextAsync()
        {
            try
            {
                states ??= Key.WatchAsync(ended.Token).GetAsyncEnumerator(default);
                return await states.MoveNextAsync().ConfigureAwait(true) ? states.Current : null;
            }
            catch (OperationCanceledException)
            {
                return null;
            }
        }
    }

    public Task ReceiveReminder(string reminderName, TickStatus status) => activation?.RemindAsync() ?? throw new InvalidOperationException(FailureOf(NoKind).Message);

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) => activation?.StopAsync(cancellationToken) ?? Task.CompletedTask;

    /// <summary>Orleans skips deactivation when an activation fails or is cut short, and the store may be running by then.</summary>
    public void Dispose() => activation?.Dispose();

    /// <summary>Keeps the grain from being collected as idle for a time. Zero ends that.</summary>
    public void StayFor(TimeSpan time) => DelayDeactivation(time);

    public void Rest() => DeactivateOnIdle();

    public override void Abandon(string why)
    {
        base.Abandon(why);
        leaving.TrySetResult();
    }

    /// <summary>Runs work on the grain's scheduler, where Orleans' timers and reminders must be used.</summary>
    public Task RunAsync(Func<Task> work)
    {
        var task = new Task<Task>(work);
        GrainContext.Scheduler.QueueTask(task);
        return task.Unwrap();
    }
}
