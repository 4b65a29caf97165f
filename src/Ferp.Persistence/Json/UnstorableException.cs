namespace Ferp.Persistence;

/// <summary>A state or message would not come back equal from its JSON, or is too large, so it was not stored or sent.</summary>
public sealed class UnstorableException : InvalidOperationException
{
    internal UnstorableException(Type type, string path, string problem, Exception? cause = null)
        : this($"{Names.Of(type)} was refused at {path}: {problem}", path, cause)
    {
    }

    internal UnstorableException(string message, string path, Exception? cause = null)
        : base(message, cause) => Path = path;

    /// <summary>The member at fault, such as <c>$.Orders[2].Total</c>.</summary>
    public string Path { get; }
}
