using System.Reflection;
using System.Runtime.CompilerServices;
using LanguageExt.Common;

namespace Ferp.Testing;

/// <summary>One place where two values differ.</summary>
/// <param name="Path">The way down to it, such as <c>Lines[2].Price</c>. It is empty for the values themselves.</param>
/// <param name="Left">What the first value has there, printed.</param>
/// <param name="Right">What the second has.</param>
internal sealed record Difference(string Path, string Left, string Right)
{
    /// <summary>Compares by structure, so that an array or a closure is the same as another with the same contents.</summary>
    public static IEnumerable<Difference> Between(object? left, object? right) => new Comparison(left, right).Differences();

    public static bool None(object? left, object? right) => ReferenceEquals(left, right) || !Between(left, right).Any();

    /// <summary>A line for each place where an actual value, on the right, is not the expected one.</summary>
    public static string Explain(IEnumerable<Difference> differences) => Show.Lines(differences.Select(difference => difference.Print("expected ", ", but was ")));

    /// <summary>Whether one of the two places lies within the other.</summary>
    public bool Overlaps(Difference other) => Within(Path, other.Path) || Within(other.Path, Path);

    public string Print(string left, string right) => $"{(Path is "" ? "" : $"{Path}: ")}{left}{Left}{right}{Right}";

    private static bool Within(string inner, string outer) =>
        inner.StartsWith(outer, StringComparison.Ordinal) && (outer is "" || inner.Length == outer.Length || inner[outer.Length] is '.' or '[');

    /// <summary>A walk over two values with its own stack, so that neither depth nor a cycle can end the process.</summary>
    private sealed class Comparison(object? left, object? right)
    {
        private const int MaxItems = 10_000_000;
        private const int TextKept = 40;

        private static readonly object Absent = new();

        private readonly Stack<Pair> pending = new([new(left, right, null, null)]);
        private readonly HashSet<(object, object)> seen = new(new ByReference());

        public IEnumerable<Difference> Differences()
        {
            while (pending.TryPop(out var pair))
            {
                if (Differs(pair))
                {
                    yield return Describe(pair);
                }
            }
        }

        private static Difference Describe(Pair pair)
        {
            var (a, b) = (pair.Left, pair.Right);
            if (a is string x && b is string y && x.AsSpan().CommonPrefixLength(y) - TextKept is > TextKept and var skipped)
            {
                (a, b) = ($"…{x[skipped..]}", $"…{y[skipped..]}");
            }

            List<string> path = [];
            for (var at = pair; at is not null; at = at.Parent)
            {
                path.Add(at.Label switch { null => "", FieldInfo field => $".{TypeShape.NameOf(field)}", _ => $"[{Show.Value(((Key)at.Label).Value)}]" });
            }

            path.Reverse();
            return new(string.Concat(path).TrimStart('.'), a == Absent ? "nothing" : Show.Value(a), b == Absent ? "nothing" : Show.Value(b));
        }

        private static List<object?> Items(object collection) => [.. TypeShape.Items(collection).Take(MaxItems)];

        private bool Differs(Pair pair)
        {
            var (a, b) = (pair.Left, pair.Right);
            if (ReferenceEquals(a, b) || a is null || b is null || a == Absent || b == Absent)
            {
                return !ReferenceEquals(a, b);
            }

            var (shape, other) = (TypeShape.OfValue(a), TypeShape.OfValue(b));
            if (shape != other && !(shape.Form == other.Form && shape.IsCollection))
            {
                return true;
            }

            switch (shape.Form)
            {
                case Form.Leaf:
                    return !a.Equals(b);
                case Form.Text when Show.Text(a) != Show.Text(b):
                    return true;
                case Form.Text when a is Error && !Sameness.Unchanged(a, b) && seen.Add((a, b)):
                    // An error's text leaves out its cause, and whatever the app's own error type adds.
                    Push(TypeShape.FieldsOf(shape.Type).Where(field => field.FieldType != typeof(Exception))
                        .Select(field => new Pair(field.GetValue(a), field.GetValue(b), pair, field)));
                    return false;
                case Form.Text or Form.Opaque:
                case var _ when !shape.Type.IsValueType && !seen.Add((a, b)):
                case Form.Record when shape.HasOwnEquality && Sameness.Unchanged(a, b):
                    return false;
                case Form.Function:
                    Push([new(((Delegate)a).Target, ((Delegate)b).Target, pair, null)]);
                    return ((Delegate)a).Method != ((Delegate)b).Method;
                case Form.Optional or Form.Sequence:
                    return Sequences(Items(a), Items(b), pair, shape.Form is Form.Optional);
                case Form.Set:
                    return Match([.. Items(a).Select(item => (item, item))], [.. Items(b).Select(item => (item, item))]).Any(entry => entry.Left == Absent || entry.Right == Absent);
                case Form.Map:
                    Push(Match([.. Items(a).Select(TypeShape.Entry)], [.. Items(b).Select(TypeShape.Entry)])
                        .Where(entry => !ReferenceEquals(entry.Left, entry.Right))
                        .OrderBy(entry => Show.Value(entry.Key), StringComparer.Ordinal)
                        .Select(entry => new Pair(entry.Left, entry.Right, pair, new Key(entry.Key))));
                    return false;
                case Form.Record when shape.HidesFields && RuntimeHelpers.TryEnsureSufficientExecutionStack():
                    return shape.Fields.Any(field => !None(field.GetValue(a), field.GetValue(b)));
                default:
                    Push(shape.Fields.Select(field => new Pair(field.GetValue(a), field.GetValue(b), pair, field)));
                    return false;
            }
        }

        private bool Sequences(List<object?> a, List<object?> b, Pair pair, bool optional)
        {
            // Short lists of different lengths read best whole.
            if (a.Count != b.Count && Math.Max(a.Count, b.Count) <= 4)
            {
                return true;
            }

            Push(Enumerable.Range(0, Math.Max(a.Count, b.Count))
                .Select(i => new Pair(i < a.Count ? a[i] : Absent, i < b.Count ? b[i] : Absent, pair, optional ? null : new Key(i))));
            return false;
        }

        private static IEnumerable<(object? Key, object? Left, object? Right)> Match(List<(object? Key, object? Value)> a, List<(object? Key, object? Value)> b)
        {
            var unmatched = b.GroupBy(entry => new Key(entry.Key)).ToDictionary(group => group.Key, group => group.First().Value);
            foreach (var (key, value) in a)
            {
                var found = unmatched.Remove(new(key), out var other)
                    || (key is not null && TypeShape.OfValue(key).Form is not Form.Leaf
                        && unmatched.Keys.FirstOrDefault(rival => None(key, rival.Value)) is { } alike && unmatched.Remove(alike, out other));
                yield return (key, value, found ? other : Absent);
            }

            foreach (var (key, value) in unmatched)
            {
                yield return (key.Value, Absent, value);
            }
        }

        private void Push(IEnumerable<Pair> pairs)
        {
            foreach (var pair in pairs.Reverse())
            {
                pending.Push(pair);
            }
        }

        private sealed record Key(object? Value)
        {
            public bool Equals(Key? other) => other is not null && Sameness.Unchanged(Value, other.Value);

            public override int GetHashCode() => Value?.GetHashCode() ?? 0;
        }

        private sealed class Pair(object? left, object? right, Pair? parent, object? label)
        {
            public object? Left => left;

            public object? Right => right;

            public Pair? Parent => parent;

            /// <summary>A field, a <see cref="Key"/>, or null for a step down that has no name.</summary>
            public object? Label => label;
        }

        private sealed class ByReference : IEqualityComparer<(object A, object B)>
        {
            public bool Equals((object A, object B) x, (object A, object B) y) => x.A == y.A && x.B == y.B;

            public int GetHashCode((object A, object B) pair) => HashCode.Combine(RuntimeHelpers.GetHashCode(pair.A), RuntimeHelpers.GetHashCode(pair.B));
        }
    }
}
