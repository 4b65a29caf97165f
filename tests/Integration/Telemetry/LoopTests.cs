using System.Diagnostics;
using Ferp.Telemetry;
using Ferp.Tests.Integration.Hosting;
using OpenTelemetry;
using OpenTelemetry.Trace;

namespace Ferp.Tests.Integration.Telemetry;

[Collection(WholeProcess.Name)]
public sealed class LoopTests
{
    public static TheoryData<string> Shapes => ["acts", "requests", "binds", "dispatches"];

    [Theory]
    [MemberData(nameof(Shapes))]
    public async Task A_loop_is_cut_into_traces_that_each_link_to_the_end_of_the_last(string shape)
    {
        using var spans = new SpanBook();
        using var tracing = spans.Collect(Sdk.CreateTracerProviderBuilder().AddFerpInstrumentation()).Build();

        await LoopAsync(shape, 40, _ => { }, options => options.MaxTraceDepth = 10);

        var ours = spans.All.Where(span => span.Source.Name == "Ferp" && span.DisplayName != "action init");
        var traces = ours.OrderBy(span => span.StartTimeUtc).GroupBy(span => span.TraceId).ToArray();
        Assert.True(traces.Length >= 4);
        Assert.All(traces[..^1], trace => Assert.Equal(10, trace.Count()));
        Assert.All(traces.Zip(traces[1..]), pair =>
        {
            var root = Assert.Single(pair.Item2, span => span.ParentSpanId == default);
            Assert.Equal(pair.Item1.Key, Assert.Single(root.Links).Context.TraceId);
        });
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    [InlineData("dispatches under a span with an explicit parent")]
    public Task A_sampled_loop_needs_constant_memory(string shape) => AssertConstantMemoryAsync(shape, new AlwaysOnSampler());

    [Theory]
    [MemberData(nameof(Shapes))]
    public Task An_unsampled_loop_needs_constant_memory(string shape) => AssertConstantMemoryAsync(shape, new AlwaysOffSampler());

    [Fact]
    public async Task With_nobody_listening_a_dispatch_allocates_nothing()
    {
        await using var store = new App<int>(0).Start(new StoreOptions().UseTelemetry());
        Func<int, (int, Eff)> increment = count => (count + 1, Effects.None);
        store.Dispatch(increment);

        var before = GC.GetAllocatedBytesForCurrentThread();
        for (var i = 0; i < 1000; i++)
        {
            store.Dispatch(increment);
        }

        Assert.Equal((0, 1001), (GC.GetAllocatedBytesForCurrentThread() - before, store.State));
    }

    private static async Task AssertConstantMemoryAsync(string shape, Sampler sampler)
    {
        const int Rounds = 30_000;
        using var tracing = Sdk.CreateTracerProviderBuilder().AddFerpInstrumentation().AddSource(SpanBook.Caller.Name).SetSampler(sampler).Build();
        var heap = new List<long>();

        await LoopAsync(shape, Rounds, round =>
        {
            if (round is 1000 or Rounds)
            {
                Assert.NotNull(Activity.Current);
                heap.Add(GC.GetTotalMemory(forceFullCollection: true));
            }
        });

        // One kept span or cause for each round would be several times this.
        Assert.InRange(heap[1] - heap[0], long.MinValue, Rounds * 50);
    }

    private static async Task LoopAsync(string shape, int rounds, Action<int> onRound, Action<FerpTelemetryOptions>? configure = null)
    {
        var (round, done) = (0, TestHost.Signal());
        var runners = EffectRunners.Default.With<GetPrice, int>((_, _) => new(Next() ? 1 : 0));
        await using var store = new App<int>(0).Start(
            new StoreOptions { Runners = runners, OnFault = fault => done.TrySetException(fault.Exception) }.UseTelemetry(configure));
        store.Run(shape switch
        {
            "acts" => Act(),
            "requests" => Poll(),
            "binds" => Bind(),
            _ => Redispatch(),
        });
        await done.Task.WaitAsync(TestHost.Patience);
        await store.IdleAsync();

        Eff Act() => Effects.Act<int>(state => (state, Next() ? Act() : Effects.None));

        Eff Poll() => Effects.Act<int>(state => (state, new GetPrice("tea").Map(more => more == 1 ? Poll() : Effects.None)));

        Fx<int> Bind() => new GetPrice("tea").Bind(more => more == 1 ? Bind() : Effects.Pure(0));

        Eff Redispatch() => Effects.Thunk(() =>
        {
            var more = Next();
            using var own = SpanBook.Caller.StartActivity("the user's own", ActivityKind.Internal, shape == "dispatches" ? default : Activity.Current!.Context);
            _ = more && store.Run(Redispatch());
            return Effects.None;
        });

        bool Next()
        {
            onRound(++round);
            return round < rounds || !done.TrySetResult();
        }
    }
}
