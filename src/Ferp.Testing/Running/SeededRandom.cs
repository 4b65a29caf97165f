namespace Ferp.Testing;

/// <summary>Random numbers that a seed fixes, on every machine and version of .NET.</summary>
internal sealed class SeededRandom(ulong seed)
{
    private ulong draws;

    public static ulong Mix(ulong a, ulong b)
    {
        var high = Math.BigMul(a ^ 0x9E3779B97F4A7C15, 0xD6E8FEB86659FD93, out var low);
        high = Math.BigMul((high ^ low) + b, 0xA0761D6478BD642F, out low);
        return high ^ low;
    }

    /// <summary>A hash of a text that, unlike the text's own, is the same in every process.</summary>
    public static ulong Hash(string text)
    {
        var hash = 0UL;
        foreach (var letter in text)
        {
            hash = Mix(hash, letter);
        }

        return hash;
    }

    /// <summary>Two bytes' worth of <see cref="Hash"/>, for a token.</summary>
    public static int Tag(string text) => (int)(Hash(text) >> 50);

    public ulong Next() => Mix(seed, Mix(++draws, 0));

    public int Below(int bound) => (int)Math.BigMul(Next(), (ulong)bound, out _);

    /// <summary>An index, as likely as its weight. If every weight is zero, all are as likely.</summary>
    public int Weighted(ReadOnlySpan<int> weights)
    {
        var total = 0L;
        foreach (var weight in weights)
        {
            total += weight;
        }

        var (roll, chosen) = ((long)Math.BigMul(Next(), (ulong)total, out _), 0);
        while (total > 0 && (roll -= weights[chosen]) >= 0)
        {
            chosen++;
        }

        return total > 0 ? chosen : Below(weights.Length);
    }

    public bool OneIn(int times) => Below(times) == 0;
}
