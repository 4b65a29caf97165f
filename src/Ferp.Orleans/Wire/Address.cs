using System.Buffers;
using System.Text;

namespace Ferp.Orleans;

/// <summary>A grain's key is <c>kind:key</c>. States and reminders are stored under it, so it is a stored format.</summary>
internal static class Address
{
    private const int MaxKindLength = 64;
    private const int MaxKeyLength = 512;

    public static string CheckKind(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        return name.Length is > 0 and <= MaxKindLength && name.All(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '-' or '_')
            ? name
            : throw new ArgumentException($"A kind's name must be 1 to {MaxKindLength} ASCII letters, digits, dots, dashes and underscores, but is '{name}'.", nameof(name));
    }

    public static string Of(string kind, string key)
    {
        ArgumentNullException.ThrowIfNull(key);
        if (key.Length is 0 or > MaxKeyLength)
        {
            throw new ArgumentException($"A key must be 1 to {MaxKeyLength} characters, but this has {key.Length}.", nameof(key));
        }

        // Orleans keeps keys as UTF-8, where all such keys would become the same one.
        return IsWellFormed(key) ? $"{kind}:{key}" : throw new ArgumentException("A key must not hold half of a surrogate pair.", nameof(key));
    }

    public static (string Kind, string Key) Split(string address) =>
        address.Split(':', 2) is [var kind, var key] ? (kind, key) : throw new ArgumentException($"'{address}' is not a kind and a key.", nameof(address));

    /// <summary>The address of a kind's probe of storage, which no key can have.</summary>
    public static string OfProbe(string kind) => $"{kind}:";

    private static bool IsWellFormed(ReadOnlySpan<char> text)
    {
        while (Rune.DecodeFromUtf16(text, out _, out var length) is OperationStatus.Done)
        {
            text = text[length..];
        }

        return text.IsEmpty;
    }
}
