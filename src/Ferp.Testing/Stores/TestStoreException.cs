namespace Ferp.Testing;

/// <summary>Thrown when an app does not do what a test store or a tester was told to expect.</summary>
public sealed class TestStoreException : Exception
{
    internal TestStoreException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}
