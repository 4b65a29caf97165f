using BenchmarkDotNet.Attributes;
using Ferp.Functional;
using LanguageExt;

namespace Ferp.Benchmarks.Core;

/// <summary>One child's step, among siblings that each have a timer and an effect in flight.</summary>
public class BusySiblings
{
    private static readonly Children<Map<string, Counter>, string, Counter> Ordered = Child.Keyed(Whole<Map<string, Counter>>());
    private static readonly Children<HashMap<string, Counter>, string, Counter> Hashed = Child.Keyed(Whole<HashMap<string, Counter>>());

    private Func<int, bool> inMap = null!;
    private Func<int, bool> inHashMap = null!;
    private int turn;

    [Params(100, 10_000)]
    public int Count { get; set; }

    /// <summary>Whether each step is another child's. That misses the processor's caches, and gives the collector more to keep.</summary>
    [Params(false, true)]
    public bool TakeTurns { get; set; }

    [GlobalSetup(Target = nameof(InMap))]
    public void StartMap() => inMap = Start(Ordered);

    [GlobalSetup(Target = nameof(InHashMap))]
    public void StartHashMap() => inHashMap = Start(Hashed);

    [Benchmark]
    public bool InMap() => inMap(Next());

    [Benchmark]
    public bool InHashMap() => inHashMap(Next());

    private static Lens<T, T> Whole<T>() => Lens<T, T>.New(whole => whole, part => _ => part);

    private static IEnumerable<Sub?> Timer(Counter s) => [Subscriptions.Every(TimeSpan.FromHours(1), Counter.Increment)];

    private int Next() => TakeTurns ? turn = (turn + 37) % Count : Count / 3;

    private Func<int, bool> Start<TMap>(Children<TMap, string, Counter> each)
        where TMap : struct
    {
        var store = new App<TMap>(default) { Subscribe = s => [each.Subscribe(s, Timer)] }.Start();
        var children = Enumerable.Range(0, Count).Select(i => each[$"child-{i}"]).ToArray();
        foreach (var child in children)
        {
            store.Dispatch(s => child.Start(s, new(0), Effects.Delay(TimeSpan.FromHours(1))));
        }

        return i => store.Dispatch(children[i].Lift(Counter.Increment));
    }
}
