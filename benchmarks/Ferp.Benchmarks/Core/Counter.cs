using Ferp.Functional;

namespace Ferp.Benchmarks.Core;

/// <summary>The work that every contender does: a new immutable record, of 24 bytes, for each action.</summary>
public sealed record Counter(int Count)
{
    public static readonly Func<Counter, (Counter, Eff)> Increment = static s => (new(s.Count + 1), Effects.None);

    /// <summary>Fails the benchmark unless all of its work was applied.</summary>
    public static void Expect(ref int total, int added, int actual)
    {
        if ((total += added) != actual)
        {
            throw new InvalidOperationException($"{total} actions were sent, but {actual} were applied.");
        }
    }
}
