using System.Text.Json;
using System.Text.Json.Serialization;
using LanguageExt;
using LanguageExt.TypeClasses;

namespace Ferp.Functional.Json;

/// <summary>A collection is an array, in the order in which it enumerates.</summary>
internal abstract class CollectionConverter<TCollection, T> : JsonConverter<TCollection>
    where TCollection : IEnumerable<T>
{
    public sealed override TCollection Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        Create(NestedJson.ReadArray<T>(ref reader, options, typeToConvert));

    public override void Write(Utf8JsonWriter writer, TCollection value, JsonSerializerOptions options) => writer.WriteArray(value, options);

    protected abstract TCollection Create(List<T> items);
}

internal static class SeqLimit
{
    public const int MaxItems = 1_000_000;

    /// <summary>Evaluates a sequence before any of it is written. <c>Count</c> would never return from an endless one.</summary>
    public static Seq<T> Bounded<T>(this Seq<T> items)
    {
        var count = 0;
        foreach (var _ in items)
        {
            if (++count > MaxItems)
            {
                throw new JsonException(
                    $"A {NestedJson.NameOf(typeof(Seq<T>))} has more than 1,000,000 items, and may be endless. " +
                    "Cut it short with Take, or keep so many items in an Arr or a Lst.");
            }
        }
        return items;
    }
}

internal sealed class SeqConverter<T> : CollectionConverter<Seq<T>, T>
{
    public override void Write(Utf8JsonWriter writer, Seq<T> value, JsonSerializerOptions options) => base.Write(writer, value.Bounded(), options);

    protected override Seq<T> Create(List<T> items) => items.ToArray().ToSeq().Bounded();
}

internal sealed class LstConverter<T> : CollectionConverter<Lst<T>, T>
{
    protected override Lst<T> Create(List<T> items) => new(items);
}

internal sealed class ArrConverter<T> : CollectionConverter<Arr<T>, T>
{
    protected override Arr<T> Create(List<T> items) => new(items);
}

internal sealed class QueConverter<T> : CollectionConverter<Que<T>, T>
{
    protected override Que<T> Create(List<T> items) => items.Aggregate(Que<T>.Empty, (queue, item) => queue.Enqueue(item));
}

internal sealed class StckConverter<T> : CollectionConverter<Stck<T>, T>
{
    protected override Stck<T> Create(List<T> items) => Enumerable.Reverse(items).Aggregate(Stck<T>.Empty, (stack, item) => stack.Push(item));
}

internal sealed class SetConverter<T> : CollectionConverter<Set<T>, T>
{
    protected override Set<T> Create(List<T> items) => items.Aggregate(Set<T>.Empty, (set, item) => set.TryAdd(item));
}

internal sealed class SetConverter<TOrd, T> : CollectionConverter<Set<TOrd, T>, T>
    where TOrd : struct, Ord<T>
{
    protected override Set<TOrd, T> Create(List<T> items) => items.Aggregate(Set<TOrd, T>.Empty, (set, item) => set.TryAdd(item));
}

internal sealed class HashSetConverter<T> : CollectionConverter<LanguageExt.HashSet<T>, T>
{
    protected override LanguageExt.HashSet<T> Create(List<T> items) => LanguageExt.HashSet<T>.Empty.TryAddRange(items);
}

internal sealed class HashSetConverter<TEq, T> : CollectionConverter<HashSet<TEq, T>, T>
    where TEq : struct, Eq<T>
{
    protected override HashSet<TEq, T> Create(List<T> items) => HashSet<TEq, T>.Empty.TryAddRange(items);
}
