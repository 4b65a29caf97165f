namespace Ferp.Orleans;

/// <summary>A grain's key is <c>kind:key</c>. States and reminders are stored under it, so it is a stored format.</summary>
internal static class Address
{
    public static string Of(string kind, string key) => $"{kind}:{TextLimits.Key(key)}";

    public static (string Kind, string Key) Split(string address) =>
        address.Split(':', 2) is [var kind, var key] ? (kind, key) : throw new ArgumentException($"'{address}' is not a kind and a key.", nameof(address));

    /// <summary>A desk's, which is on a silo if that has the kind. With no kind, it is the silo's own.</summary>
    public static string OfDesk(string kind, SiloAddress silo) => $"{kind}:{silo.ToParsableString()}";

    /// <summary>The address of a kind's probe of storage, which no key can have.</summary>
    public static string OfProbe(string kind) => $"{kind}:";
}
