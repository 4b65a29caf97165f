using System.Runtime.CompilerServices;
using LanguageExt;

namespace Ferp.Persistence;

/// <summary>The way to one key's store, whether it is in memory or not. It is cheap to make, and safe on any thread.</summary>
public sealed class KeyedStore<TState, TMessage>
    where TMessage : notnull
{
    private readonly IKeys<TState, TMessage> kind;

    internal KeyedStore(IKeys<TState, TMessage> kind, string key) => (this.kind, Key) = (kind, TextLimits.Key(key));

    /// <summary>The key.</summary>
    public string Key { get; }

    /// <summary>
    /// Sends a message, and gives the state at the end of its turn once that is stored. If any step of the turn throws, none is applied,
    /// and this rethrows.
    /// </summary>
    /// <param name="message">The message.</param>
    /// <param name="id">
    /// Up to 256 characters that tell this message from the key's others. If one with this id has been applied within
    /// <see cref="StoresOptions.IdWindow"/>, this one is not, and the current state is given.
    /// </param>
    /// <param name="cancel">Ends the wait. A message that has been sent may still be applied.</param>
    /// <exception cref="UnstorableException">What the turn led to would not come back equal. Nothing was applied.</exception>
    /// <exception cref="StorageException">Storage failed, the key cannot be loaded, or its outbox is full. Send the message again with the same id.</exception>
    /// <exception cref="IdReusedException">The kind refuses reused ids, and this one came with another message.</exception>
    public ValueTask<TState> SendAsync(TMessage message, string? id = null, CancellationToken cancel = default) =>
        kind.SendAsync(Key, TextLimits.Message(message), TextLimits.Id(id), cancel);

    /// <summary>Sends a message, and gives the first <see cref="Effects.Reply"/> that follows from it, once that is stored. A repeated id gets the first reply again.</summary>
    /// <inheritdoc cref="SendAsync" path="/param"/>
    /// <inheritdoc cref="SendAsync" path="/exception"/>
    /// <exception cref="ReplyException">The message was applied, and gave no reply or one of another type.</exception>
    public ValueTask<TReply> AskAsync<TReply>(TMessage message, string? id = null, CancellationToken cancel = default) =>
        kind.AskAsync<TReply>(Key, TextLimits.Message(message), TextLimits.Id(id), cancel);

    /// <summary>Sends a message that declares the type of its reply, and gives the reply.</summary>
    /// <inheritdoc cref="SendAsync" path="/param"/>
    /// <exception cref="ArgumentException">It is not one of this kind's messages.</exception>
    [System.Runtime.CompilerServices.OverloadResolutionPriority(1)]
    public ValueTask<TReply> AskAsync<TReply>(IRepliesWith<TReply> message, string? id = null, CancellationToken cancel = default) =>
        TextLimits.Message(message) is TMessage own
            ? AskAsync<TReply>(own, id, cancel)
            : throw new ArgumentException($"The kind '{kind.Name}' takes {Names.Of(typeof(TMessage))}, and {Names.Of(message)} is not one.", nameof(message));

    /// <summary>Gives the stored state, or the app's initial state if the key is not stored. Nothing is woken, stored or started.</summary>
    /// <exception cref="StorageException">Storage failed, or holds something that cannot be restored.</exception>
    public ValueTask<TState> ReadAsync(CancellationToken cancel = default) => kind.ReadAsync(Key, cancel);

    /// <summary>Gives the stored state, or none if the key is not stored. A key is stored by the first message that changes anything.</summary>
    /// <inheritdoc cref="ReadAsync" path="/exception"/>
    public async ValueTask<Option<TState>> FindAsync(CancellationToken cancel = default) =>
        await FindBoxedAsync(cancel).ConfigureAwait(false) is { } found ? found.Value! : Option<TState>.None;

    /// <summary>The same for F#, whose <c>None</c> is a state that an <see cref="Option{A}"/> cannot hold.</summary>
    internal ValueTask<StrongBox<TState>?> FindBoxedAsync(CancellationToken cancel) => kind.FindAsync(Key, cancel);

    /// <summary>
    /// Applies the messages that were accepted, cancels the key's effects and subscriptions, and removes its state, deadlines and history.
    /// What is in its outbox still runs, and its ids are still known. A later message starts it afresh.
    /// </summary>
    /// <returns>Whether it was stored.</returns>
    public Task<bool> DeleteAsync(CancellationToken cancel = default) => cancel.IsCancellationRequested ? Task.FromCanceled<bool>(cancel) : kind.DeleteAsync(Key).WaitAsync(cancel);

    /// <summary>
    /// Gives what <see cref="ReadAsync"/> would, and then the state after each turn that changes it, until it is cancelled or the host begins to stop.
    /// A deletion gives the initial state. It keeps no key in memory. A reader that is 1,024 states behind loses the oldest.
    /// </summary>
    public IAsyncEnumerable<TState> WatchAsync(CancellationToken cancel = default) => kind.WatchAsync(Key, cancel);

    /// <summary>The past turns that the kind's <see cref="Kind{TState, TMessage}.History"/> keeps, oldest first.</summary>
    /// <exception cref="InvalidOperationException">The kind keeps no history.</exception>
    public ValueTask<IReadOnlyList<PastTurn<TState, TMessage>>> HistoryAsync(CancellationToken cancel = default) => kind.HistoryAsync(Key, cancel);

    /// <summary>The kind's name and the key.</summary>
    public override string ToString() => $"{kind.Name}:{Key}";
}
