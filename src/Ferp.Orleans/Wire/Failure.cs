namespace Ferp.Orleans;

internal enum FailureKind
{
    Update,
    Storage,
    Unstorable,
}

/// <summary>An exception on its way to a caller, as data, since Orleans carries only the types that it knows.</summary>
/// <param name="Kind">Which exception the caller gets.</param>
/// <param name="Message">Its message.</param>
/// <param name="Detail">The type that an update function threw, or the path that was refused.</param>
[GenerateSerializer, Immutable, Alias("ferp.failure")]
internal sealed record Failure(FailureKind Kind, string Message, string Detail)
{
    public static Failure Of(Exception exception) => exception switch
    {
        StorageException => new(FailureKind.Storage, exception.Message, ""),
        UnstorableException refusal => new(FailureKind.Unstorable, refusal.Message, refusal.Path),
        _ => new(FailureKind.Update, exception.Message, exception.GetType().FullName!),
    };

    public Exception ToException() => Kind switch
    {
        FailureKind.Update => new MessageFailedException(Message, Detail),
        FailureKind.Unstorable => new UnstorableException(Message, Detail),
        _ => new StorageException(Message),
    };
}
