using System.Buffers;
using System.Text;

namespace Ferp.Persistence;

/// <summary>Checks the texts that keys are stored and found by.</summary>
internal static class TextLimits
{
    private const int MaxKindLength = 64;
    private const int MaxKeyLength = 512;
    public const int MaxIdLength = 256;
    private const int MaxTagLength = 256;
    private const int MaxTags = 64;

    public static string Kind(string name) => Name(name, "A kind");

    public static string Name(string name, string whose)
    {
        ArgumentNullException.ThrowIfNull(name);
        return name.Length is > 0 and <= MaxKindLength && name.All(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '-' or '_')
            ? name
            : throw new ArgumentException($"{whose}'s name must be 1 to {MaxKindLength} ASCII letters, digits, dots, dashes and underscores, but is '{name}'.", nameof(name));
    }

    public static string Key(string key, string parameter = "key") => Checked(key ?? throw new ArgumentNullException(parameter), "A key", 1, MaxKeyLength, parameter);

    public static string? Id(string? id) => id is null ? null : Checked(id, "An id", 1, MaxIdLength, nameof(id));

    public static string? Tag(string? tag) => tag is null ? null : Checked(tag, "A tag", 0, MaxTagLength, nameof(tag));

    /// <summary>A state's tags, each once and in order.</summary>
    public static string[] Tags(IEnumerable<string?> tags)
    {
        var all = tags.Take((MaxTags * 100) + 1).ToList();
        string[] distinct = [.. all.Select(Tag).OfType<string>().Distinct().Order(StringComparer.Ordinal)];
        return distinct.Length <= MaxTags && all.Count <= MaxTags * 100 ? distinct : throw new ArgumentException($"A key may have at most {MaxTags} tags.");
    }

    public static T Message<T>(T message) => message is null ? throw new ArgumentNullException(nameof(message))
        : message is Eff ? throw new ArgumentException("An effect is not a message.", nameof(message))
        : message;

    private static string Checked(string text, string what, int least, int most, string parameter) =>
        text.Length < least || text.Length > most ? throw new ArgumentException($"{what} must be {least} to {most} characters, but this has {text.Length}.", parameter)

        // Storage keeps UTF-8, where all such texts would become the same one.
        : !IsWellFormed(text) ? throw new ArgumentException($"{what} must not hold half of a surrogate pair.", parameter)
        : text;

    private static bool IsWellFormed(ReadOnlySpan<char> text)
    {
        text = text.IndexOfAnyInRange('\uD800', '\uDFFF') is >= 0 and var first ? text[first..] : [];
        while (Rune.DecodeFromUtf16(text, out _, out var length) is OperationStatus.Done)
        {
            text = text[length..];
        }

        return text.IsEmpty;
    }
}
