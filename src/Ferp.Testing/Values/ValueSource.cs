using FsCheck;
using FsCheck.Fluent;

namespace Ferp.Testing;

/// <summary>The values that a move may carry. A draw is a number that always picks the same one.</summary>
internal sealed class ValueSource
{
    public const int Draws = 1 << 21;

    private const int SmallDraws = 96;
    private const int KeptDraws = 1024;

    private readonly Func<long, object?>? draw;
    private readonly object? only;

    private ValueSource(Func<long, object?>? draw, object? only) => (this.draw, this.only) = (draw, only);

    public bool IsFixed => draw is null;

    /// <summary>Whether the user listed them, so that the sample pool has every one.</summary>
    public bool IsListed { get; private init; }

    /// <summary>How many values it has, if that is known and they are not listed.</summary>
    public long? Size { get; private init; }

    public SamplePool SamplePool => field ??= new(this, IsFixed ? 1 : Probes);

    private int Probes { get; init; } = SmallDraws;

    public object? this[long number] => draw is null ? only : draw(number);

    public static ValueSource Only(object? value) => new(null, value);

    public static ValueSource By(Func<long, object?> draw, long? size = null) => new(draw, null) { Size = size };

    public static ValueSource Among<T>(T[] choices) =>
        choices.Length == 1 ? Only(choices[0]) : new(number => choices[number % choices.Length], null) { Probes = choices.Length, IsListed = true };

    /// <summary>Low draws are made at small sizes, so they give small values.</summary>
    public static ValueSource Of<T>(Gen<T> generator) => By(number => (generator ?? throw new InvalidOperationException("The generator is null."))
        .Sample(1, new Rnd(SeededRandom.Mix((ulong)number, 0)), (int)(number < SmallDraws ? number / 8 : number % 50))[0]);

    /// <summary>A generator that serves a whole search, and so is worth knowing well.</summary>
    public static ValueSource Kept<T>(Gen<T> generator)
    {
        // Sampling is slow, so a value is kept if nothing can change it.
        var (sampled, plain) = (Of(generator), new object?[KeptDraws]);
        return new(number => number >= KeptDraws ? sampled[number] : plain[number] ?? Keep(number), null) { Probes = KeptDraws };

        object? Keep(long number) => sampled[number] is var value && value is not null && TypeShape.OfValue(value).Form is Form.Leaf ? plain[number] = value : value;
    }
}
