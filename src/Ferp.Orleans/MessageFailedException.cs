namespace Ferp.Orleans;

/// <summary>A step of a message's turn threw, so the message changed nothing. The silo reports the exception itself as a fault.</summary>
public sealed class MessageFailedException : Exception
{
    internal MessageFailedException(string message, string exceptionType)
        : base(message) => ExceptionType = exceptionType;

    /// <summary>The full name of the type that was thrown, which the caller's process may not have. The message is that exception's.</summary>
    public string ExceptionType { get; }
}
