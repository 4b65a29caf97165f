using Ferp.Functional;
using Ferp.Orleans;
using LanguageExt;

namespace Ferp.Tests.Cluster;

/// <summary>The numbers that a key was sent. A key whose name begins with "clock" also counts ticks, and prints each.</summary>
public sealed record Journal(Seq<int> Entries, int Ticks)
{
    public static StoreKind<Journal, int> Kind { get; } = new("journal");

    public static App<Journal, int> AppOf(string key) => new(new Journal([], 0), Effects.None, (entry, s) => (s with { Entries = s.Entries.Add(entry) }, Effects.None))
    {
        Subscribe = _ => [key.StartsWith("clock", StringComparison.Ordinal) ? Subscriptions.Every<Journal>(TimeSpan.FromSeconds(1), Tick) : null],
        Observe = step => Console.Write(step.Name is "init" ? $"active {key}\n" : step.Name is nameof(Tick) ? $"tick {key} {step.State.Ticks}\n" : ""),
    };

    private static (Journal, Eff) Tick(Journal s) => (s with { Ticks = s.Ticks + 1 }, Effects.None);
}
