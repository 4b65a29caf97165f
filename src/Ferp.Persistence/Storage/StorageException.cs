namespace Ferp.Persistence;

/// <summary>Storage failed, is in use by another store, or holds something that cannot be restored.</summary>
/// <param name="message">The cause and the mend.</param>
/// <param name="innerException">The storage's own exception, if there is one.</param>
public sealed class StorageException(string message, Exception? innerException = null) : IOException(message, innerException);
