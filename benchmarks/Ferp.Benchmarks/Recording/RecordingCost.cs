using BenchmarkDotNet.Attributes;
using Ferp.Benchmarks.Core;
using Ferp.DevTools;
using Ferp.Functional;

namespace Ferp.Benchmarks.Recording;

/// <summary>
/// What one step costs the dispatching thread, unrecorded and recorded. At this rate the recorder sheds most steps unread,
/// while its own thread reads all that it can, and the two share the collector.
/// </summary>
public class RecordingCost
{
    private static readonly Func<Ledger, (Ledger, Eff)> Post = static s => (s with { Count = s.Count + 1 }, Effects.None);

    private readonly Store<Counter> plain = new App<Counter>(new(0)).Start();
    private readonly Store<Counter> small = Recorded(new Counter(0));
    private readonly Store<Ledger> large = Recorded(new Ledger(0, [.. Enumerable.Range(0, 1000).Select(i => new Counter(i))]));

    [Benchmark(Baseline = true)]
    public bool NotRecorded() => plain.Dispatch(Counter.Increment);

    [Benchmark]
    public bool Recorded() => small.Dispatch(Counter.Increment);

    [Benchmark]
    public bool RecordedWithAThousandRecordsInTheState() => large.Dispatch(Post);

    private static Store<T> Recorded<T>(T initial)
    {
        var options = new StoreOptions();
        new Recorder().Attach(options);
        return new App<T>(initial).Start(options);
    }

    private sealed record Ledger(int Count, Counter[] Lines);
}
