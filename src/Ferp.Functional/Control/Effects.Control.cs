using LanguageExt;

namespace Ferp.Functional;

public static partial class Effects
{
    /// <summary>Cancels every effect that runs under a key, in this store and this child. None of their actions is applied.</summary>
    public static Eff Cancel(object key) => new CancelEffect(key ?? throw new ArgumentNullException(nameof(key)));

    /// <summary>Runs effects one after another, each once the one before has finished. A failure ends the sequence.</summary>
    public static Eff Sequence(params Eff[] effects) => new SequenceEffect(new EffectList(effects));

    /// <inheritdoc cref="Sequence(Eff[])"/>
    public static Eff Sequence(IEnumerable<Eff> effects) => new SequenceEffect(new EffectList(effects));

    /// <summary>Starts them all, ends as the first to end does, with its value or its failure, and cancels the rest.</summary>
    public static Fx<T> Race<T>(params IEnumerable<Fx<T>> rivals) =>
        new EffectList(rivals) is { Items.Length: > 0 } list
            ? new RaceFx<T>(list)
            : throw new ArgumentException("A race needs at least one effect, or it would never end.", nameof(rivals));

    /// <summary>Runs them side by side and gives their values in order. The first failure cancels the rest.</summary>
    /// <param name="effects">What to run.</param>
    /// <param name="maxConcurrency">How many may be running at once.</param>
    public static Fx<Seq<T>> All<T>(IEnumerable<Fx<T>> effects, int maxConcurrency = int.MaxValue)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(maxConcurrency, 1);
        return new AllFx<Seq<T>>(new EffectList(effects), maxConcurrency, static values => values.Cast<T>().ToSeq().Strict());
    }

    /// <summary>Runs two side by side and gives both values. A failure cancels the other.</summary>
    public static Fx<(T1, T2)> All<T1, T2>(Fx<T1> first, Fx<T2> second) =>
        new AllFx<(T1, T2)>(new EffectList([Required(first), Required(second)]), int.MaxValue, static values => ((T1)values[0]!, (T2)values[1]!));

    /// <summary>Runs three side by side and gives their values. A failure cancels the others.</summary>
    public static Fx<(T1, T2, T3)> All<T1, T2, T3>(Fx<T1> first, Fx<T2> second, Fx<T3> third) => new AllFx<(T1, T2, T3)>(
        new EffectList([Required(first), Required(second), Required(third)]), int.MaxValue, static values => ((T1)values[0]!, (T2)values[1]!, (T3)values[2]!));
}
