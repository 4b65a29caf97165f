using FsCheck;
using FsCheck.Fluent;
using LanguageExt;
using static Ferp.Testing.ArbitraryParts;

namespace Ferp.Testing;

/// <summary>
/// Generators with shrinkers for LanguageExt's types, in the form that FsCheck looks for:
/// <c>[Property(Arbitrary = [typeof(LanguageExtArbitraries)])]</c>. No item, key or value is null.
/// </summary>
public static class LanguageExtArbitraries
{
    /// <summary>Sequences.</summary>
    public static Arbitrary<Seq<T>> Seqs<T>(Arbitrary<T> items) => Many(items, all => all.ToSeq().Strict());

    /// <summary>Lists.</summary>
    public static Arbitrary<Lst<T>> Lsts<T>(Arbitrary<T> items) => Many(items, all => Prelude.toList(all));

    /// <summary>Immutable arrays.</summary>
    public static Arbitrary<Arr<T>> Arrs<T>(Arbitrary<T> items) => Many(items, all => new Arr<T>(all));

    /// <summary>Queues.</summary>
    public static Arbitrary<Que<T>> Ques<T>(Arbitrary<T> items) => Many(items, all => Prelude.toQueue(all));

    /// <summary>Stacks.</summary>
    public static Arbitrary<Stck<T>> Stcks<T>(Arbitrary<T> items) => Many(items, all => Prelude.toStack(all));

    /// <summary>Ordered sets.</summary>
    public static Arbitrary<Set<T>> Sets<T>(Arbitrary<T> items) => Many(items, all => Set<T>.Empty.AddOrUpdateRange(all));

    /// <summary>Hash sets.</summary>
    public static Arbitrary<LanguageExt.HashSet<T>> HashSets<T>(Arbitrary<T> items) => Many(items, all => LanguageExt.HashSet<T>.Empty.AddOrUpdateRange(all));

    /// <summary>Ordered maps.</summary>
    public static Arbitrary<Map<TKey, TValue>> Maps<TKey, TValue>(Arbitrary<TKey> keys, Arbitrary<TValue> values) =>
        Many(Entries(keys, values), all => Map<TKey, TValue>.Empty.AddOrUpdateRange(all));

    /// <summary>Hash maps.</summary>
    public static Arbitrary<HashMap<TKey, TValue>> HashMaps<TKey, TValue>(Arbitrary<TKey> keys, Arbitrary<TValue> values) =>
        Many(Entries(keys, values), all => HashMap<TKey, TValue>.Empty.AddOrUpdateRange(all));

    /// <summary>Options.</summary>
    public static Arbitrary<Option<T>> Options<T>(Arbitrary<T> values) =>
        Arb.From(Present(values).Generator.OptionOf(), option => option.Match(value => Present(values).Shrinker(value).Select(Option<T>.Some).Prepend(default), () => []));

    /// <summary>Lefts and rights.</summary>
    public static Arbitrary<Either<TLeft, TRight>> Eithers<TLeft, TRight>(Arbitrary<TLeft> lefts, Arbitrary<TRight> rights) =>
        Arb.From(
            Present(lefts).Generator.EitherOf(Present(rights).Generator),
            either => either.Match(
                right => Present(rights).Shrinker(right).Select(Either<TLeft, TRight>.Right),
                left => Present(lefts).Shrinker(left).Select(Either<TLeft, TRight>.Left)));

    /// <summary>Values and errors.</summary>
    public static Arbitrary<Fin<T>> Fins<T>(Arbitrary<T> values) =>
        Arb.From(Present(values).Generator.FinOf(), result => result.Match(value => Present(values).Shrinker(value).Select(Fin<T>.Succ), _ => []));
}

/// <summary>Kept apart, since FsCheck takes even a private method that gives an <c>Arbitrary</c> for one to register.</summary>
internal static class ArbitraryParts
{
    public static Arbitrary<T> Present<T>(Arbitrary<T> values) => (values ?? throw new ArgumentNullException(nameof(values))).Filter(value => value is not null);

    public static Arbitrary<(TKey, TValue)> Entries<TKey, TValue>(Arbitrary<TKey> keys, Arbitrary<TValue> values) => Present(keys).Zip(Present(values));

    public static Arbitrary<TMany> Many<T, TMany>(Arbitrary<T> items, Func<T[], TMany> collect)
        where TMany : IEnumerable<T> => Present(items).Array().Convert(collect, many => [.. many]);
}
