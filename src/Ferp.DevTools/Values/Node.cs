namespace Ferp.DevTools;

internal enum NodeKind
{
    String,
    Number,

    /// <summary>A word or a formatted value, such as <c>true</c>, <c>None</c>, an enum's member or a date.</summary>
    Symbol,
    Record,
    List,
    Map,

    /// <summary>Says why a value is not shown.</summary>
    Placeholder,
    Redacted,
}

/// <summary>A value as it was recorded. It holds nothing of the app's but strings.</summary>
internal sealed class Node
{
    /// <summary>About what a node takes in memory, apart from its strings.</summary>
    private const int Overhead = 96;

    private const ulong Prime = 1099511628211;

    public Node(NodeKind kind, string? key, string? type, string? text = null, Node[]? items = null, ulong hidden = 0)
    {
        (Kind, Key, Type, Text, Items) = (kind, Secrets.Clip(key), type, Secrets.Clip(text), items ?? []);
        Shape = Mix(Mix((ulong)kind + Prime, Key), type);
        (Hash, HasSecret) = (Mix(Shape ^ hidden, Text), kind is NodeKind.Redacted);
        Bytes = Overhead + (2L * ((Key?.Length ?? 0) + (type?.Length ?? 0) + (Text?.Length ?? 0)));
        foreach (var item in Items)
        {
            Hash = (ulong.RotateLeft(Hash, 23) ^ item.Hash) * Prime;
            Bytes += item.Bytes;
            HasSecret |= item.HasSecret;
            Height = Math.Max(Height, item.Height + 1);
        }
    }

    public NodeKind Kind { get; }

    /// <summary>Its name in a record or a map. Like the text, it is rewritten once it is known to hold a secret.</summary>
    public string? Key { get; set; }

    public string? Type { get; }

    public string? Text { get; set; }

    public Node[] Items { get; }

    /// <summary>A hash of its kind, key and type.</summary>
    public ulong Shape { get; }

    /// <summary>A hash of all of it, as it was first seen, and even of what it redacts. It never leaves the process.</summary>
    public ulong Hash { get; }

    public long Bytes { get; }

    public int Height { get; }

    /// <summary>Whether it is redacted, or a part of it is.</summary>
    public bool HasSecret { get; }

    public bool IsContainer => Kind is NodeKind.Record or NodeKind.List or NodeKind.Map;

    public static Node Placeholder(string? key, string why, string? type = null) => new(NodeKind.Placeholder, key, type, why);

    public Node Under(string? key) => key == Key ? this : new(Kind, key, Type, Text, Items);

    /// <summary>The value on one line, for a key.</summary>
    public override string ToString() => Kind switch
    {
        NodeKind.Redacted => Secrets.Mask,
        NodeKind.Placeholder => $"<{Text}>",
        _ => IsContainer ? $"{Type}({string.Join(", ", Items.Take(8))}{(Items.Length > 8 ? ", …" : "")})" : Text!,
    };

    private static ulong Mix(ulong hash, string? text)
    {
        foreach (var character in text ?? "")
        {
            hash = (hash ^ character) * Prime;
        }

        return (hash ^ (hash >> 29) ^ (ulong)(text?.Length ?? -1)) * Prime;
    }
}
