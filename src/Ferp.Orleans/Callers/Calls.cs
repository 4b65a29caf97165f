using System.Diagnostics;

namespace Ferp.Orleans;

/// <summary>Turns a caller's message into what crosses the wire, and what comes back into the caller's types.</summary>
internal static class Calls
{
    public static Call Sending<TState, TMessage>(this Kind<TState, TMessage> kind, TMessage message, string? id, Type? asked = null)
        where TMessage : notnull => asked == typeof(object)
        ? throw StoredReplies.NotAsObject("comes from another process", nameof(message))
        : new(Value.Of(kind.Codec.Payloads.Write(message, typeof(TMessage))), id, asked is null ? null : StoredReplies.NameOf(asked), Activity.Current?.Id, Activity.Current?.TraceStateString);

    /// <summary>Makes a call. A silo of an older release can take a message whose new members are all at their defaults, once it is told which are.</summary>
    public static async Task<Answer<Value>> CallAsync<TState, TMessage>(this IStoreGrain grain, Kind<TState, TMessage> kind, TMessage message, Call call, Ticket ticket)
        where TMessage : notnull
    {
        var answer = await grain.CallAsync(call, ticket).ConfigureAwait(false);
        return answer.Failure?.Kind is FailureKind.NeedsEssentials
            ? await grain.CallAsync(call with { Essentials = kind.Codec.Payloads.Essentials(message, typeof(TMessage)) }, ticket).ConfigureAwait(false)
            : answer;
    }

    /// <summary>A StorageException would ask the caller to send the message again, so this does not throw one.</summary>
    public static TState StateAfter<TState>(this StateCodec<TState> codec, int version, string json, object store, string opening = "The message was applied, but this")
    {
        try
        {
            return codec.ForCallers.Restore(version, json);
        }
        catch (StorageException exception)
        {
            throw new InvalidOperationException($"{opening} caller cannot read the state of '{store}'. {exception.Message}", exception);
        }
    }

    public static TReply ReplyTo<TState, TReply>(this StateCodec<TState> codec, object message, Value reply) => StoredReplies.Read<TReply>(codec.ForCallers.Payloads, reply.ToPayload(), message);
}
