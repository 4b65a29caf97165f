using BenchmarkDotNet.Attributes;
using Ferp.Functional;
using Microsoft.Extensions.DependencyInjection;

namespace Ferp.Benchmarks.Core;

/// <summary>An action asks, a service answers at once, and a second action is applied. Ferp makes a DI scope for each.</summary>
public class RequestAnsweredAtOnce
{
    private const int N = 5000;

    private readonly FluxorCounter fluxor = new(withEffect: true);
    private Store<Counter> store = null!;
    private int total;

    [GlobalSetup]
    public void Start() => store = Hosted.Counter(services => services.AddFerp(new App<Counter>(new(0))).AddRunner<Runner>());

    [Benchmark(OperationsPerInvoke = N, Baseline = true)]
    public void FerpRequest()
    {
        for (var i = 0; i < N; i++)
        {
            store.Dispatch(static s => (s, new Fetch().Map(static _ => Effects.Act(Counter.Increment))));
        }

        store.IdleAsync().Wait();
        Counter.Expect(ref total, N, store.State.Count);
    }

    [Benchmark(OperationsPerInvoke = N)]
    public void FluxorEffect()
    {
        for (var i = 0; i < N; i++)
        {
            fluxor.Request();
        }

        Counter.Expect(ref total, N, fluxor.ReadOnceAt(total + N));
    }

    public sealed record Fetch : Request<int>;

    public sealed class Runner : IEffectRunner<Fetch, int>
    {
        public ValueTask<int> RunAsync(Fetch request, CancellationToken cancel) => new(1);
    }
}
