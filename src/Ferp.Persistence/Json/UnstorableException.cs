namespace Ferp.Persistence;

/// <summary>A state or message would not come back equal from its JSON, or is too large, so it was not stored or sent.</summary>
public sealed class UnstorableException : InvalidOperationException
{
    internal UnstorableException(Type type, string path, string problem, Exception? cause = null)
        : base($"{Names.Of(type)} was refused at {path}: {problem}", cause) => Path = path;

    /// <summary>The member at fault, such as <c>$.Orders[2].Total</c>.</summary>
    public string Path { get; }
}
