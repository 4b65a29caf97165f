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

    public Task<Reply> SendAsync(Envelope envelope) => ReplyAsync(() => Key.SendAsync(envelope));

    public Task<Reply> ReadAsync() => ReplyAsync(async () => (await Key.FindAsync().ConfigureAwait(false)).State);

    public Task<Answer<Value>> CallAsync(Call call, Ticket ticket) => AnswerAsync(() => turnstile.PassAsync(ticket, () => Key.CallAsync(call)));

    public Task<Answer<Found>> FindAsync() => AnswerAsync(() => Key.FindAsync());

    public Task<Answer<bool>> DeleteAsync(Ticket ticket) => AnswerAsync(() => turnstile.PassAsync(ticket, () => Key.DeleteAsync()));

    public Task<Answer<bool>> WakeAsync(bool expires) => AnswerAsync(async () =>
    {
        await Key.WakeAsync(expires).ConfigureAwait(false);
        return true;
    });

    public async Task<Answer<int>> DeliverAsync(Told[] lane)
    {
        var (delivered, refusal) = await AnswerAsync(() => Key.DeliverAsync(lane)).ConfigureAwait(false);
        return new(delivered.Count, delivered.Failure is { } failure ? FailureOf(failure) : refusal);
    }

    public async IAsyncEnumerable<Answer<Value>> WatchAsync([EnumeratorCancellation] CancellationToken cancel)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        IAsyncEnumerator<Value>? states = null;
        try
        {
            while (AnswerAsync(NextAsync) is var next)
            {
                if (await Task.WhenAny(next, leaving.Task).ConfigureAwait(false) != next)
                {
                    await ended.CancelAsync().ConfigureAwait(false);
                }

                var (state, failure) = await next.ConfigureAwait(false);
                if (state is null && failure is null)
                {
                    yield break;
                }

                yield return new(state, failure);
            }
        }
        finally
        {
            await (states?.DisposeAsync() ?? default).ConfigureAwait(false);
        }

        async Task<Value?> NextAsync()
        {
            try
            {
                states ??= Key.WatchAsync(ended.Token).GetAsyncEnumerator(default);
                return await states.MoveNextAsync().ConfigureAwait(false) ? states.Current : null;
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

    /// <summary>The first callers know only three kinds of failure, and expect a refusal to be thrown.</summary>
    private async Task<Reply> ReplyAsync(Func<Task<Value>> work) => await AnswerAsync(work).ConfigureAwait(false) switch
    {
        { Failure: { Kind: FailureKind.UnknownKind or FailureKind.UnknownMessage, HasMoved: false } refusal } => throw new InvalidOperationException(refusal.Message),
        { Failure: { } failure } => new(0, "", failure),
        { Value: var state } => new(state!.Version, state.Json),
    };
}
