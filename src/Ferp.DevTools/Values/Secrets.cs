using System.Buffers;
using System.Text;

namespace Ferp.DevTools;

/// <summary>
/// What has been seen in sensitive members. Copies turn up in error messages, keys and results, often before the member
/// itself, so text is searched as it leaves the process and not as it is recorded.
/// </summary>
internal sealed class Secrets
{
    public const string Mask = "[redacted]";
    public const int MaxText = 4000;

    /// <summary>A shorter value would match ordinary text too often.</summary>
    private const int MinLength = 4;

    /// <summary>A long secret is known by this much of its start.</summary>
    private const int Prefix = 64;
    private const int Capacity = 20_000;

    private readonly Lock gate = new();
    private readonly Dictionary<string, int> lengths = [];
    private readonly HashSet<string> labels = [];
    private readonly HashSet<Type> types = [];
    private SearchValues<string>? search;

    public bool IsFull => lengths.Count > Capacity;

    /// <summary>How often all have been forgotten.</summary>
    public int Generation { get; private set; }

    /// <summary>Cuts a text, leaving enough past the limit to recognise a secret that straddles it.</summary>
    public static string? Clip(string? text) => text is { Length: > MaxText + Prefix } ? text[..(MaxText + Prefix)] : text;

    public void Learn(Node value)
    {
        if (value is { Kind: NodeKind.String or NodeKind.Number, Text: { } text })
        {
            Learn(text);
        }

        foreach (var item in value.Items)
        {
            Learn(value.Kind is NodeKind.Map ? item.Key ?? "" : "");
            Learn(item);
        }
    }

    /// <summary>Notes a sensitive member's name, by which it is found in what a record's <c>ToString</c> printed.</summary>
    public void LearnMember(string name)
    {
        lock (gate)
        {
            labels.Add($" {name} = ");
        }
    }

    /// <summary>Notes the type of something that was found in a sensitive member. Only the thread that builds entries uses these.</summary>
    public void LearnType(Type type) => types.Add(type);

    public bool Covers(Type type) => type != typeof(string) && types.Contains(type);

    public void Forget()
    {
        lock (gate)
        {
            lengths.Clear();
            Generation++;
            search = null;
        }
    }

    /// <summary>A text as it may be shown: without its secrets, cut to length, and well-formed UTF-16.</summary>
    public string Hide(string text)
    {
        var shown = Math.Min(text.Length, MaxText);
        var hidden = Find(text);
        if (hidden is null && shown == text.Length && !text.AsSpan().ContainsAnyInRange('\ud800', '\udfff'))
        {
            return text;
        }

        var result = new StringBuilder();
        for (var i = 0; i < shown; i++)
        {
            if (hidden?[i] != true)
            {
                result.Append(text[i]);
            }
            else if (i == 0 || !hidden[i - 1])
            {
                result.Append(Mask);
            }
        }

        return Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(result.Append(shown < text.Length ? "…" : "").ToString()));
    }

    private void Learn(string secret)
    {
        if (secret.Length < MinLength)
        {
            return;
        }

        lock (gate)
        {
            var start = secret[..Math.Min(secret.Length, Prefix)];
            search = lengths.TryGetValue(start, out var known) ? search : null;
            lengths[start] = Math.Max(known, secret.Length);
        }
    }

    private bool[]? Find(string text)
    {
        bool[]? hidden = null;
        void Cover(int at, int length) => (hidden ??= new bool[text.Length]).AsSpan(at, Math.Min(length, text.Length - at)).Fill(true);

        lock (gate)
        {
            search ??= SearchValues.Create([.. lengths.Keys], StringComparison.Ordinal);
            var known = lengths.GetAlternateLookup<ReadOnlySpan<char>>();
            for (var at = 0; text.AsSpan(at).IndexOfAny(search) is >= 0 and var offset; at++)
            {
                at += offset;
                for (var length = MinLength; length <= Math.Min(Prefix, text.Length - at); length++)
                {
                    if (known.TryGetValue(text.AsSpan(at, length), out var whole))
                    {
                        Cover(at, whole);
                    }
                }
            }

            foreach (var label in labels)
            {
                for (var at = 0; text.IndexOf(label, at, StringComparison.Ordinal) is >= 0 and var found;)
                {
                    at = found + label.Length;
                    Cover(at, PrintedLength(text.AsSpan(at)));
                }
            }
        }

        return hidden;
    }

    private static int PrintedLength(ReadOnlySpan<char> rest)
    {
        var depth = 0;
        for (var i = 0; i < rest.Length; i++)
        {
            if (depth == 0 && (rest[i] == '\n' || rest[i..].StartsWith(", ") || rest[i..].StartsWith(" }")))
            {
                return i;
            }

            depth += rest[i] == '{' ? 1 : rest[i] == '}' && depth > 0 ? -1 : 0;
        }

        return rest.Length;
    }
}
