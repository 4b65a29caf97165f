namespace Ferp.Orleans;

/// <summary>An active key, with its types hidden. Calls begin on the grain's scheduler, and the first is the restore. What needs SQL is refused here.</summary>
internal abstract class Activation(string kind) : IDisposable
{
    private Task? stopped;

    public virtual Task RestoreAsync(CancellationToken cancel) => Task.CompletedTask;

    public abstract Task<Value> SendAsync(Envelope envelope);

    public abstract Task<Value> CallAsync(Call call);

    public abstract Task<Found> FindAsync();

    public abstract Task RemindAsync();

    public virtual Task<bool> DeleteAsync() => throw Refusal.NeedsSql(kind, "Deleting a key");

    public virtual Task WakeAsync(bool expires) => throw Refusal.NeedsSql(kind, "Waking a key from the index of due times");

    public virtual Task<(int Count, Exception? Failure)> DeliverAsync(Told[] lane) => throw new UndeliverableException(Refusal.NeedsSql(kind, "A message from another key"));

    public virtual IAsyncEnumerable<Value> WatchAsync(CancellationToken cancel) => throw Refusal.NeedsSql(kind, "Watching a key");

    public Task StopAsync(CancellationToken cancel) => stopped ??= CloseAsync(cancel);

    public void Dispose() => _ = StopAsync(new(canceled: true));

    protected abstract Task CloseAsync(CancellationToken cancel);
}

/// <summary>Reads the messages of a key, whichever storage it is in.</summary>
internal abstract class Activation<TState, TMessage>(HostedKind<TState, TMessage> host) : Activation(host.Name)
    where TMessage : notnull
{
    public sealed override async Task<Value> SendAsync(Envelope envelope)
    {
        using var span = Hop.Continue(envelope.TraceParent, envelope.TraceState, host.Name);
        return await SendAsync((TMessage)host.Messages.Read(envelope.Type, envelope.Json), envelope.Id).ConfigureAwait(false);
    }

    public sealed override async Task<Value> CallAsync(Call call)
    {
        using var span = Hop.Continue(call.TraceParent, call.TraceState, host.Name);
        TMessage message;
        try
        {
            message = (TMessage)(call.Essentials is null
                ? host.Codec.Payloads.ReadMessage(call.Message.ToPayload(), typeof(TMessage))
                : host.Codec.ForCallers.Payloads.ReadMessage(call.Message.ToPayload(), typeof(TMessage), call.Essentials));
        }
        catch (StorageException unknown)
        {
            throw call.Essentials is null ? new Refusal(FailureKind.NeedsEssentials, unknown.Message) : Refusal.UnknownMessage(typeof(TMessage), unknown);
        }

        return call.Asked is null ? await SendAsync(message, call.Id).ConfigureAwait(false) : Value.Of(await AskAsync(message, call.Id, call.Asked).ConfigureAwait(false));
    }

    protected abstract Task<Value> SendAsync(TMessage message, string? id);

    protected abstract Task<Payload> AskAsync(TMessage message, string? id, string asked);
}
