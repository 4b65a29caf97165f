namespace Ferp.Orleans;

/// <summary>A grain's key is <c>kind:key</c>. States and reminders are stored under it, so it is a stored format.</summary>
internal static class Address
{
    public static string Of(string kind, string key) => $"{kind}:{TextLimits.Key(key)}";

    public static (string Kind, string Key) Split(string address) =>
        address.Split(':', 2) is [var kind, var key] ? (kind, key) : throw new ArgumentException($"'{address}' is not a kind and a key.", nameof(address));

    /// <summary>The address of a kind's probe of storage, which no key can have.</summary>
    public static string OfProbe(string kind) => $"{kind}:";
}
