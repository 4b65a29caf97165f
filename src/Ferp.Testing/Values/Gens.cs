using FsCheck;
using FsCheck.Fluent;
using LanguageExt;
using LanguageExt.Common;

namespace Ferp.Testing;

/// <summary>FsCheck generators for LanguageExt's types. A collection grows with the size that it is generated at.</summary>
public static class Gens
{
    /// <summary>Sequences of the items.</summary>
    public static Gen<Seq<T>> SeqOf<T>(this Gen<T> items) => Many(items).Select(all => all.ToSeq().Strict());

    /// <summary>Lists of the items.</summary>
    public static Gen<Lst<T>> LstOf<T>(this Gen<T> items) => Many(items).Select(all => Prelude.toList(all));

    /// <summary>Immutable arrays of the items.</summary>
    public static Gen<Arr<T>> ArrOf<T>(this Gen<T> items) => Many(items).Select(all => new Arr<T>(all));

    /// <summary>Queues of the items.</summary>
    public static Gen<Que<T>> QueOf<T>(this Gen<T> items) => Many(items).Select(all => Prelude.toQueue(all));

    /// <summary>Stacks of the items.</summary>
    public static Gen<Stck<T>> StckOf<T>(this Gen<T> items) => Many(items).Select(all => Prelude.toStack(all));

    /// <summary>Ordered sets of the items.</summary>
    public static Gen<Set<T>> SetOf<T>(this Gen<T> items) => Many(items).Select(all => Set<T>.Empty.AddOrUpdateRange(all));

    /// <summary>Hash sets of the items.</summary>
    public static Gen<LanguageExt.HashSet<T>> HashSetOf<T>(this Gen<T> items) =>
        Many(items).Select(all => LanguageExt.HashSet<T>.Empty.AddOrUpdateRange(all));

    /// <summary>Ordered maps from the keys to the values.</summary>
    public static Gen<Map<TKey, TValue>> MapOf<TKey, TValue>(this Gen<TKey> keys, Gen<TValue> values) =>
        Entries(keys, values).Select(all => Map<TKey, TValue>.Empty.AddOrUpdateRange(all));

    /// <summary>Hash maps from the keys to the values.</summary>
    public static Gen<HashMap<TKey, TValue>> HashMapOf<TKey, TValue>(this Gen<TKey> keys, Gen<TValue> values) =>
        Entries(keys, values).Select(all => HashMap<TKey, TValue>.Empty.AddOrUpdateRange(all));

    /// <summary>Some of the values, and <c>None</c> one time in four or in place of a null.</summary>
    public static Gen<Option<T>> OptionOf<T>(this Gen<T> values) =>
        Gen.Frequency((1, Gen.Constant(Option<T>.None)), (3, Required(values).Select(value => Prelude.Optional(value))));

    /// <summary>Lefts and rights, equally often.</summary>
    public static Gen<Either<TLeft, TRight>> EitherOf<TLeft, TRight>(this Gen<TLeft> lefts, Gen<TRight> rights) =>
        Gen.OneOf(Required(lefts).Select(Either<TLeft, TRight>.Left), Required(rights).Select(Either<TLeft, TRight>.Right));

    /// <summary>The values, and one time in four an error.</summary>
    public static Gen<Fin<T>> FinOf<T>(this Gen<T> values, Gen<Error>? errors = null) =>
        Gen.Frequency((1, (errors ?? Gen.Constant(Error.New("It failed."))).Select(Fin<T>.Fail)), (3, Required(values).Select(Fin<T>.Succ)));

    /// <summary>
    /// Teaches FsCheck to derive and shrink these types, and so any record that holds them:
    /// <c>ArbMap.Default.WithLanguageExt().GeneratorFor&lt;Cart&gt;()</c>.
    /// </summary>
    public static IArbMap WithLanguageExt(this IArbMap map) => Required(map).Merge(typeof(LanguageExtArbitraries));

    private static Gen<T[]> Many<T>(Gen<T> items) => Required(items).ArrayOf();

    private static Gen<(TKey, TValue)[]> Entries<TKey, TValue>(Gen<TKey> keys, Gen<TValue> values) =>
        Many(Required(keys).Zip(Required(values), (key, value) => (key, value)));

    private static T Required<T>(T value, [System.Runtime.CompilerServices.CallerArgumentExpression(nameof(value))] string? name = null) =>
        value ?? throw new ArgumentNullException(name);
}
