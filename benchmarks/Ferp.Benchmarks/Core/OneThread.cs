using BenchmarkDotNet.Attributes;
using Ferp.Benchmarks.Peers;
using Ferp.Functional;

namespace Ferp.Benchmarks.Core;

/// <summary>One sender. Each figure is for one action, timed until all have been applied.</summary>
public class OneThread
{
    private const int N = 20_000;

    private readonly Store<Counter> store = new App<Counter>(new(0)).Start();
    private readonly Store<Counter> followed = new App<Counter>(new(0)) { Subscribe = Timer }.Start();
    private readonly LockedCounter locked = new();
    private readonly ChannelCounter channel = new();
    private readonly MailboxCounter mailbox = new();
    private readonly ElmishCounter elmish = new();
    private readonly FluxorCounter fluxor = new();
    private readonly Func<Counter, (Counter, Eff)> batch;
    private AkkaCounter akka = null!;
    private Counter bare = new(0);
    private IEnumerable<Sub?> list = [];
    private int total;
    private int watched;

    public OneThread()
    {
        var hundred = Effects.Batch(Enumerable.Repeat(Effects.Act(Counter.Increment), 100));
        batch = s => (s, hundred);
        followed.Watch(s => s.Count, count => watched = count);
    }

    [GlobalSetup(Target = nameof(AkkaActor))]
    public void StartAkka() => akka = new();

    [GlobalCleanup(Target = nameof(AkkaActor))]
    public void StopAkka() => akka.Dispose();

    [Benchmark(OperationsPerInvoke = N)]
    public void BareCall()
    {
        for (var i = 0; i < N; i++)
        {
            bare = Counter.Increment(bare).Item1;
        }

        Counter.Expect(ref total, N, bare.Count);
    }

    [Benchmark(OperationsPerInvoke = N, Baseline = true)]
    public void Lock()
    {
        for (var i = 0; i < N; i++)
        {
            locked.Apply(Counter.Increment);
        }

        Counter.Expect(ref total, N, locked.Count);
    }

    [Benchmark(OperationsPerInvoke = N)]
    public void FerpDispatchWithTimerAndWatch()
    {
        for (var i = 0; i < N; i++)
        {
            followed.Dispatch(Counter.Increment);
        }

        Counter.Expect(ref total, N, watched);
    }

    /// <summary>The user's own part of the benchmark above: the action, and building the list.</summary>
    [Benchmark(OperationsPerInvoke = N)]
    public void BareCallAndList()
    {
        for (var i = 0; i < N; i++)
        {
            list = Timer(bare = Counter.Increment(bare).Item1);
        }

        Counter.Expect(ref total, N, bare.Count * list.Count());
    }

    [Benchmark(OperationsPerInvoke = N)]
    public void FerpDispatch()
    {
        for (var i = 0; i < N; i++)
        {
            store.Dispatch(Counter.Increment);
        }

        Counter.Expect(ref total, N, store.State.Count);
    }

    [Benchmark(OperationsPerInvoke = N)]
    public void FerpChainOfActs()
    {
        store.Dispatch(Chain);
        Counter.Expect(ref total, N, store.State.Count);

        static (Counter, Eff) Chain(Counter s) => (new(s.Count + 1), unchecked((uint)s.Count + 1) % 20_000 == 0 ? Effects.None : Effects.Act<Counter>(Chain));
    }

    [Benchmark(OperationsPerInvoke = N)]
    public void FerpBatchOf100()
    {
        for (var i = 0; i < N / 100; i++)
        {
            store.Dispatch(batch);
        }

        Counter.Expect(ref total, N, store.State.Count);
    }

    [Benchmark(OperationsPerInvoke = N)]
    public void ChannelLoop()
    {
        for (var i = 0; i < N; i++)
        {
            channel.Apply(Counter.Increment);
        }

        Counter.Expect(ref total, N, channel.Read());
    }

    [Benchmark(OperationsPerInvoke = N)]
    public void MailboxProcessor()
    {
        for (var i = 0; i < N; i++)
        {
            mailbox.Increment();
        }

        Counter.Expect(ref total, N, mailbox.Read());
    }

    [Benchmark(OperationsPerInvoke = N)]
    public void ElmishProgram()
    {
        for (var i = 0; i < N; i++)
        {
            elmish.Increment();
        }

        Counter.Expect(ref total, N, elmish.Read());
    }

    [Benchmark(OperationsPerInvoke = N)]
    public void FluxorStore()
    {
        for (var i = 0; i < N; i++)
        {
            fluxor.Increment();
        }

        Counter.Expect(ref total, N, fluxor.ReadOnceAt(total + N));
    }

    [Benchmark(OperationsPerInvoke = N)]
    public void AkkaActor()
    {
        for (var i = 0; i < N; i++)
        {
            akka.Increment();
        }

        Counter.Expect(ref total, N, akka.Read());
    }

    private static IEnumerable<Sub?> Timer(Counter s) => [Subscriptions.Every(TimeSpan.FromHours(1), Counter.Increment)];
}
