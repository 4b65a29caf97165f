namespace Ferp.Testing;

/// <summary>
/// The different values that a generator's first draws give, sorted into kinds, such as the cases of a message. It lets a search
/// favour one kind, and find a value that holds the same key as an earlier one.
/// </summary>
internal sealed class SamplePool
{
    private const int MaxKinds = 64;
    private const int Reach = 256;

    private readonly List<List<long>> kinds = [];
    private readonly Dictionary<long, int> kindsByDraw = [];
    private readonly Dictionary<(int Kind, object Leaf), List<long>> holders = [];

    public SamplePool(ValueSource values, int draws)
    {
        Dictionary<(ulong, int), List<object?>> seen = [];
        for (var draw = 0; draw < draws; draw++)
        {
            // A fingerprint does not look into functions.
            var value = values[draw];
            var key = (Fingerprint.Of(value, Reach).Exact, value is Eff or Delegate ? value.GetHashCode() : 0);
            var alike = seen.TryGetValue(key, out var known) ? known : seen[key] = [];
            if (!alike.Exists(other => Sameness.Unchanged(other, value) || (value is not (Eff or Delegate) && Difference.None(other, value))))
            {
                alike.Add(value);
                Distinct.Add((draw, value));
            }
        }

        var groups = Distinct.GroupBy(one => NameOfKind(one.Value)).ToList();
        foreach (var group in groups.Count > MaxKinds ? Distinct.GroupBy(_ => "") : groups)
        {
            foreach (var (draw, value) in group)
            {
                kindsByDraw[draw] = kinds.Count;
                foreach (var leaf in Leaves(value, 4).Distinct())
                {
                    (holders.TryGetValue((kinds.Count, leaf), out var known) ? known : holders[(kinds.Count, leaf)] = []).Add(draw);
                }
            }

            kinds.Add([.. group.Select(one => one.Draw)]);
        }
    }

    /// <summary>Each value with the lowest draw that gives it.</summary>
    public List<(long Draw, object? Value)> Distinct { get; } = [];

    public int Kinds => kinds.Count;

    /// <summary>One of the plain values inside another, such as its id.</summary>
    public static object? AnyLeaf(object? value, SeededRandom random)
    {
        for (var depth = 0; depth < 4 && value is not (null or int or string) && TypeShape.OfValue(value).Fields is { Length: > 0 } fields; depth++)
        {
            value = fields[random.Below(fields.Length)].GetValue(value);
        }

        return value is int or string || (value is not null && TypeShape.OfValue(value).Form is Form.Leaf) ? value : null;
    }

    /// <summary>The kind of one of its own draws, and the first kind for any other.</summary>
    public int KindOf(long draw) => kindsByDraw.GetValueOrDefault(draw);

    /// <summary>The first few draws of each kind, lowest first.</summary>
    public List<long> Spread(int each) => [.. kinds.SelectMany(kind => kind.Take(each)).Order()];

    /// <summary>A draw of a kind, which holds the leaf if any does.</summary>
    public long Draw(int kind, object? leaf, SeededRandom random)
    {
        var draws = leaf is not null && holders.TryGetValue((kind, leaf), out var holding) ? holding : kinds[kind];
        return draws[random.Below(random.OneIn(3) ? Math.Min(draws.Count, 8) : draws.Count)];
    }

    private static string NameOfKind(object? value) => value switch
    {
        null => "",
        Eff or Delegate => Names.Of(value),
        _ => Names.Of(FSharpWrappers.Message(value)),
    };

    private static IEnumerable<object> Leaves(object? value, int depth) =>
        value is null ? []
        : TypeShape.OfValue(value) is var shape && shape.Form is Form.Leaf ? [value]
        : depth == 0 ? []
        : shape.Fields.SelectMany(field => Leaves(field.GetValue(value), depth - 1));
}
