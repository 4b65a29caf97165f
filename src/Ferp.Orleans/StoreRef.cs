using System.Diagnostics;

namespace Ferp.Orleans;

/// <summary>The way to one key's store, wherever in the cluster it runs. It is cheap to make, and safe on any thread.</summary>
public sealed class StoreRef<TState, TMessage>
    where TMessage : notnull
{
    private readonly StoreKind<TState, TMessage> kind;
    private readonly IStoreGrain grain;

    internal StoreRef(IGrainFactory grains, StoreKind<TState, TMessage> kind, string key)
    {
        (this.kind, Key) = (kind, key);
        grain = grains.GetGrain<IStoreGrain>(Address.Of(kind.Name, key));
    }

    /// <summary>The key.</summary>
    public string Key { get; }

    /// <summary>Sends a message, and gives the state at the end of its turn once that is stored.</summary>
    /// <param name="message">The message.</param>
    /// <param name="id">
    /// Up to 256 characters that tell this message from the key's others. If a message with this id has been applied
    /// within <see cref="GrainOptions.IdWindow"/>, this one is not, and the current state is given.
    /// </param>
    /// <param name="cancel">Ends the wait. A message that has been sent may still be applied.</param>
    /// <exception cref="MessageFailedException">The update function threw.</exception>
    /// <exception cref="UnstorableException">The message, or the state that it led to, would not come back equal. Nothing was applied.</exception>
    /// <exception cref="StorageException">Storage failed. As after a timeout, the message may have been applied: send it again with the same id.</exception>
    public async ValueTask<TState> SendAsync(TMessage message, string? id = null, CancellationToken cancel = default)
    {
        Check(message, id, cancel);
        var (type, json) = kind.Messages.Write(message);
        var envelope = new Envelope(type, json, id, Activity.Current?.Id, Activity.Current?.TraceStateString);
        return await StateAsync(() => grain.SendAsync(envelope), id is not null, "The message was applied, but this", cancel).ConfigureAwait(false);
    }

    /// <summary>Sends a message, and gives the first <see cref="Effects.Reply"/> that follows from it, once that is stored. A repeated id gets the first reply again.</summary>
    /// <inheritdoc cref="SendAsync" path="/param"/>
    /// <inheritdoc cref="SendAsync" path="/exception"/>
    /// <exception cref="ReplyException">The message was applied, and gave no reply or one of another type.</exception>
    public async ValueTask<TReply> AskAsync<TReply>(TMessage message, string? id = null, CancellationToken cancel = default)
    {
        Check(message, id, cancel);
        var call = kind.Kind.Sending(message, id, typeof(TReply));
        var (reply, failure) = await Routing.CallAsync(() => grain.CallAsync(kind.Kind, message, call, default), id is not null, cancel).WaitAsync(cancel).ConfigureAwait(false);
        return failure is null ? kind.Kind.Codec.ReplyTo<TState, TReply>(message, reply!) : throw failure.ToException(null);
    }

    /// <summary>Gives the stored state. A key that was never sent a message gives its app's initial state, and nothing is stored or started for it.</summary>
    /// <exception cref="StorageException">Storage failed, or holds something that cannot be restored.</exception>
    public async ValueTask<TState> ReadAsync(CancellationToken cancel = default)
    {
        cancel.ThrowIfCancellationRequested();
        return await StateAsync(grain.ReadAsync, isRepeatable: true, "This", cancel).ConfigureAwait(false);
    }

    /// <summary>The kind's name and the key.</summary>
    public override string ToString() => grain.GetPrimaryKeyString();

    private static void Check(TMessage message, string? id, CancellationToken cancel)
    {
        ArgumentNullException.ThrowIfNull(message);
        if (id is { Length: 0 or > TextLimits.MaxIdLength })
        {
            throw new ArgumentException($"An id must be 1 to {TextLimits.MaxIdLength} characters, but this has {id.Length}. Use null for no id.", nameof(id));
        }

        cancel.ThrowIfCancellationRequested();
    }

    private async ValueTask<TState> StateAsync(Func<Task<Reply>> call, bool isRepeatable, string opening, CancellationToken cancel)
    {
        // These callers are told of a conflict with another activation, and send again themselves.
        var (version, json, failure) = await Routing.CallAsync(call, isRepeatable, static reply => reply.Failure is { WasStale: false } own ? own : null, cancel).WaitAsync(cancel).ConfigureAwait(false);
        return failure is null ? kind.Kind.Codec.StateAfter(version, json, this, opening) : throw failure.ToException(null);
    }
}
