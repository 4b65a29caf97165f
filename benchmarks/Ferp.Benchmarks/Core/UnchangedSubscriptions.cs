using BenchmarkDotNet.Attributes;
using Ferp.Functional;

namespace Ferp.Benchmarks.Core;

/// <summary>One step of a store whose subscriptions do not change, with the time to build their list.</summary>
public class UnchangedSubscriptions
{
    private Store<Counter> listed = null!;
    private Store<Counter> sliced = null!;

    [Params(1000, 10_000)]
    public int Count { get; set; }

    [GlobalSetup]
    public void Start()
    {
        listed = new App<Counter>(new(0)) { Subscribe = _ => List(Count) }.Start();
        sliced = new App<Counter>(new(0)) { Subscribe = _ => [Subscriptions.For(Count, List)] }.Start();
    }

    [Benchmark]
    public bool ListedEveryStep() => listed.Dispatch(Counter.Increment);

    [Benchmark]
    public bool InAnUnchangedSlice() => sliced.Dispatch(Counter.Increment);

    private static IEnumerable<Sub?> List(int count) => Enumerable.Range(0, count).Select(static id => Subscriptions.Of<Counter, int>(Listen, id));

    private static IDisposable Listen(IDispatcher<Counter> dispatcher, int id) => Subscriptions.Cleanup(static () => { });
}
