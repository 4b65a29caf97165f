using Orleans.Serialization;

namespace Ferp.Orleans;

internal enum FailureKind
{
    Update,
    Storage,
    Unstorable,
    Reply,
    Unloadable,
    Undeliverable,
    NoRoom,
    NeedsSql,
    UnknownMessage,
    UnknownKind,

    /// <summary>The silo might read the message, if it knew which members are at their defaults.</summary>
    NeedsEssentials,
    IdReused,
}

/// <summary>An exception on its way to a caller, as data, since Orleans carries only the types that it knows.</summary>
/// <param name="Kind">Which exception the caller gets.</param>
/// <param name="Message">Its message.</param>
/// <param name="Detail">The type that an update function threw, or the path that was refused.</param>
/// <param name="HasMoved">Whether the silo could not read the key or the message, and has passed the key to one of another release.</param>
/// <param name="Thrown">What an update function threw, if Orleans could write it.</param>
/// <param name="WasStale">Whether the key is no longer this activation's, since another has written it or this one has stopped.</param>
/// <param name="WasRefused">Whether that is known to have kept all of a caller's message from being applied.</param>
[GenerateSerializer, Immutable, Alias("ferp.failure")]
internal sealed record Failure(FailureKind Kind, string Message, string Detail, bool HasMoved = false, byte[]? Thrown = null, bool WasStale = false, bool WasRefused = false)
{
    public static Failure Of(Exception exception, Serializer serializer) => exception switch
    {
        Refusal refusal => new(refusal.Kind, refusal.Message, ""),
        StorageException { InnerException: StaleKeyException or KeysStoppedException or OwnershipLostException } =>
            new(FailureKind.Storage, exception.Message, "", WasStale: true, WasRefused: exception.InnerException is StaleKeyException { RefusedWholeMessage: true }),
        StorageException => new(exception.InnerException is UnloadableException ? FailureKind.Unloadable : FailureKind.Storage, exception.Message, ""),
        UnstorableException refusal => new(FailureKind.Unstorable, refusal.Message, refusal.Path),
        IdReusedException => new(FailureKind.IdReused, exception.Message, ""),
        ReplyException => new(FailureKind.Reply, exception.Message, ""),
        UndeliverableException => new(FailureKind.Undeliverable, exception.Message, ""),
        NoRoomException => new(FailureKind.NoRoom, exception.Message, ""),
        _ => new(FailureKind.Update, exception.Message, exception.GetType().FullName!, Thrown: Try(() => serializer.SerializeToArray(exception))),
    };

    /// <summary>Orleans writes only the members that every exception has, so it is trusted with a user's type only if that has no more.</summary>
    public static bool HasNoDataOfItsOwn(Type type) =>
        type.Namespace?.Split('.')[0] is "System" || (type.BaseType is { } parent && HasNoDataOfItsOwn(parent) && type.GetFields(
            System.Reflection.BindingFlags.Instance | System.Reflection.BindingFlags.Public | System.Reflection.BindingFlags.NonPublic | System.Reflection.BindingFlags.DeclaredOnly).Length == 0);

    /// <param name="serializer">Null for a <see cref="StoreRef{TState, TMessage}"/>, whose callers catch other types.</param>
    public Exception ToException(Serializer? serializer) => Kind switch
    {
        FailureKind.Update => Thrown is not null && Try(() => serializer?.Deserialize<Exception>(Thrown)) is { } thrown && thrown.GetType().FullName == Detail
            ? thrown
            : new MessageFailedException(Message, Detail),
        FailureKind.Unstorable => new UnstorableException(Message, Detail),
        FailureKind.IdReused => new IdReusedException(Message),
        FailureKind.Reply => new ReplyException(Message),
        FailureKind.Unloadable => new StorageException(Message, new UnloadableException(default, new StorageException(Message))),
        FailureKind.Undeliverable => new UndeliverableException(new InvalidOperationException(Message)),
        FailureKind.NoRoom => new NoRoomException(Message),
        FailureKind.NeedsSql => new NotSupportedException(Message),
        FailureKind.UnknownKind or FailureKind.UnknownMessage when serializer is null => new InvalidOperationException(Message),
        _ => new StorageException(Message),
    };

    private static T? Try<T>(Func<T?> convert)
        where T : class
    {
        try
        {
            return convert();
        }
        catch (Exception)
        {
            return null;
        }
    }
}

/// <summary>A silo's own refusal, which must not be taken for something that an update function threw.</summary>
internal sealed class Refusal(FailureKind kind, string message) : InvalidOperationException(message)
{
    public FailureKind Kind => kind;

    public static Refusal NeedsSql(string kind, string feature) => new(
        FailureKind.NeedsSql, $"{feature} needs SQL, and the kind '{kind}' is kept in grain storage. Add it with services.AddFerp, in silos that have AddFerpPostgres.");

    public static Refusal UnknownMessage(Type messages, Exception cause) => new(
        FailureKind.UnknownMessage, $"The message does not fit this silo's {Names.Of(messages)}, and was not applied. It can be sent again once the silos have been upgraded. {cause.Message}");
}
