using System.Numerics;

namespace Ferp.Testing;

/// <summary>Two hashes of what a value holds, however deep. They mean something only within one process.</summary>
/// <param name="Exact">Changes with anything in the value.</param>
/// <param name="Shape">Leaves out texts, ids, times and the detail of large numbers, so that like situations share it.</param>
internal readonly record struct Fingerprint(ulong Exact, ulong Shape)
{
    private const int MaxDepth = 24;

    /// <summary>The fingerprint of a value's first <paramref name="budget"/> parts. The exact hashes of its own fields, items or keys are added to <paramref name="outermost"/>.</summary>
    public static Fingerprint Of(object? value, int budget, List<ulong>? outermost = null) => Walk(value, MaxDepth, ref budget, outermost);

    private static Fingerprint Walk(object? value, int depth, ref int budget, List<ulong>? parts = null)
    {
        budget--;
        switch (value)
        {
            case null:
                return default;
            case bool flag:
                return flag ? new(1, 1) : new(2, 2);
            case int number:
                return new((ulong)number, Rounded(number));
            case long number:
                return new((ulong)number, Rounded(number));
            case string text:
                return new((ulong)text.GetHashCode(StringComparison.Ordinal), text.Length == 0 ? 1UL : 2);
            case Enum:
                return new((ulong)value.GetHashCode(), (ulong)value.GetHashCode());
            case KeyStates keys:
                parts?.AddRange(keys.Entries.Select(static key => key.Print.Exact));

                // Each key has a budget of its own, and keys whose states have the same shapes are alike, whichever has which.
                return keys.Entries.Aggregate(default(Fingerprint), static (all, key) =>
                    new(SeededRandom.Mix(all.Exact + (ulong)key.Key.GetHashCode(StringComparison.Ordinal), key.Print.Exact), all.Shape + SeededRandom.Mix(0, key.Print.Shape)));
        }

        var type = TypeShape.OfValue(value);
        var shape = type.Tag;
        var exact = shape;
        if (type.Form is Form.Leaf or Form.Text || type.HasOwnEquality)
        {
            return new((ulong)(type.Form is Form.Text ? Show.Text(value) : value).GetHashCode(), shape);
        }

        if (depth == 0 || type.Form is Form.Opaque or Form.Function)
        {
            return new(exact, shape);
        }

        if (type.Form is Form.Record)
        {
            for (var i = 0; i < type.Fields.Length && budget > 0; i++)
            {
                var part = Walk(type.Fields[i].GetValue(value), depth - 1, ref budget);
                parts?.Add(part.Exact);
                (exact, shape) = (SeededRandom.Mix(exact, part.Exact), SeededRandom.Mix(shape, part.Shape));
            }

            return new(exact, shape);
        }

        var (count, kinds) = (0, 0UL);
        foreach (var item in TypeShape.Items(value))
        {
            if (budget <= 0)
            {
                break;
            }

            // The shape notes which kinds of item there are, and neither their order nor how many of each.
            var part = Walk(item, depth - 1, ref budget);
            parts?.Add(part.Exact);
            (exact, kinds, count) = (SeededRandom.Mix(exact, part.Exact), kinds | (1UL << (int)(SeededRandom.Mix(0, part.Shape) & 63)), count + 1);
        }

        return new(exact, SeededRandom.Mix(kinds, Rounded(count)));
    }

    private static ulong Rounded(long number) => number < 0 ? 100 : number <= 8 ? (ulong)number : 8 + (ulong)BitOperations.Log2((ulong)number);
}
