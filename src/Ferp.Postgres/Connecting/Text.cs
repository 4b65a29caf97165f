using System.Security.Cryptography;
using System.Text;

namespace Ferp.Postgres;

/// <summary>How a user's text is kept. All of it is a stored format.</summary>
internal static class Text
{
    /// <summary>PostgreSQL's text cannot hold a NUL, so that and U+0001 are each written as two characters, which keep their order. JSON has neither.</summary>
    public static string Escape(string text) => text.AsSpan().ContainsAny('\0', '\u0001')
        ? text.Replace("\u0001", "\u0001\u0002", StringComparison.Ordinal).Replace("\0", "\u0001\u0001", StringComparison.Ordinal)
        : text;

    public static string Unescape(string stored) => stored.Contains('\u0001', StringComparison.Ordinal)
        ? stored.Replace("\u0001\u0001", "\0", StringComparison.Ordinal).Replace("\u0001\u0002", "\u0001", StringComparison.Ordinal)
        : stored;

    public static Guid LaneOf(KeyName from, KeyName? to) => new(Hash($"{from.Key.Length}:{from.Kind}:{from.Key}{to?.Kind}:{to?.Key}").AsSpan(..16), bigEndian: true);

    /// <summary>The number of an advisory lock.</summary>
    public static long LockOf(string schema, string name) => System.Buffers.Binary.BinaryPrimitives.ReadInt64BigEndian(Hash($"ferp:{schema}:{name}")) & long.MaxValue;

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
