using BenchmarkDotNet.Attributes;
using Ferp.Benchmarks.Peers;
using Ferp.Functional;

namespace Ferp.Benchmarks.Core;

/// <summary>Two senders, each on a thread of its own. Each figure is for one action, timed until all have been applied.</summary>
public class TwoThreads
{
    private const int N = 200_000;

    private readonly Store<Counter> store = new App<Counter>(new(0)).Start();
    private readonly LockedCounter locked = new();
    private readonly ChannelCounter channel = new();
    private readonly MailboxCounter mailbox = new();
    private readonly FluxorCounter fluxor = new();
    private AkkaCounter akka = null!;
    private int total;

    [GlobalSetup(Target = nameof(AkkaActor))]
    public void StartAkka() => akka = new();

    [GlobalCleanup(Target = nameof(AkkaActor))]
    public void StopAkka() => akka.Dispose();

    [Benchmark(OperationsPerInvoke = N, Baseline = true)]
    public void FerpDispatch() => Race(() => store.Dispatch(Counter.Increment), () =>
    {
        store.IdleAsync().Wait();
        return store.State.Count;
    });

    [Benchmark(OperationsPerInvoke = N)]
    public void Lock() => Race(() => locked.Apply(Counter.Increment), () => locked.Count);

    [Benchmark(OperationsPerInvoke = N)]
    public void ChannelLoop() => Race(() => channel.Apply(Counter.Increment), channel.Read);

    [Benchmark(OperationsPerInvoke = N)]
    public void MailboxProcessor() => Race(mailbox.Increment, mailbox.Read);

    [Benchmark(OperationsPerInvoke = N)]
    public void FluxorStore() => Race(fluxor.Increment, () => fluxor.ReadOnceAt(total + N));

    [Benchmark(OperationsPerInvoke = N)]
    public void AkkaActor() => Race(akka.Increment, akka.Read);

    private void Race(Action send, Func<int> read)
    {
        using var start = new Barrier(2);
        var other = new Thread(Send);
        other.Start();
        Send();
        other.Join();
        var applied = read();
        Counter.Expect(ref total, N, applied);

        void Send()
        {
            start.SignalAndWait();
            for (var i = 0; i < N / 2; i++)
            {
                send();
            }
        }
    }
}
