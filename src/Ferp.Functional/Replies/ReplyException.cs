namespace Ferp.Functional;

/// <summary>A message was applied, but gave no reply, or one of another type than its caller asked for.</summary>
public sealed class ReplyException : InvalidOperationException
{
    internal ReplyException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}
