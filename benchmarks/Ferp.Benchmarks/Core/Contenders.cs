using System.Threading.Channels;
using Akka.Actor;
using Fluxor;
using Microsoft.Extensions.DependencyInjection;

namespace Ferp.Benchmarks.Core;

internal sealed class LockedCounter
{
    private readonly Lock gate = new();
    private Counter state = new(0);

    public int Count => state.Count;

    public void Apply(Func<Counter, (Counter, Functional.Eff)> action)
    {
        lock (gate)
        {
            state = action(state).Item1;
        }
    }
}

internal sealed class ChannelCounter
{
    private readonly Channel<Func<Counter, (Counter, Functional.Eff)>> channel =
        Channel.CreateUnbounded<Func<Counter, (Counter, Functional.Eff)>>(new() { SingleReader = true });

    public ChannelCounter() => Task.Run(async () =>
    {
        var state = new Counter(0);
        while (await channel.Reader.WaitToReadAsync())
        {
            while (channel.Reader.TryRead(out var action))
            {
                state = action(state).Item1;
            }
        }
    });

    public void Apply(Func<Counter, (Counter, Functional.Eff)> action) => channel.Writer.TryWrite(action);

    public int Read()
    {
        var count = new TaskCompletionSource<int>();
        Apply(state =>
        {
            count.SetResult(state.Count);
            return (state, Functional.Effects.None);
        });
        return count.Task.Result;
    }
}

internal sealed class AkkaCounter : IDisposable
{
    private static readonly Add Message = new();

    private readonly ActorSystem system = ActorSystem.Create("counter", "akka.loglevel = OFF\nakka.stdout-loglevel = OFF");
    private readonly IActorRef actor;

    public AkkaCounter() => actor = system.ActorOf(Props.Create(() => new CounterActor()));

    public void Increment() => actor.Tell(Message, ActorRefs.NoSender);

    public int Read() => actor.Ask<int>(new Get()).Result;

    public void Dispose() => system.Dispose();

    private sealed record Add;

    private sealed record Get;

    private sealed class CounterActor : ReceiveActor
    {
        private Counter state = new(0);

        public CounterActor()
        {
            Receive<Add>(_ => state = new(state.Count + 1));
            Receive<Get>(_ => Sender.Tell(state.Count));
        }
    }
}

public sealed class FluxorCounter
{
    private static readonly Add Message = new();

    private readonly IDispatcher dispatcher;
    private readonly IState<Counter> state;

    public FluxorCounter(bool withEffect = false)
    {
        var services = new ServiceCollection()
            .AddFluxor(options => options.ScanTypes(typeof(CounterFeature), withEffect ? [typeof(AddReducer), typeof(FetchEffect)] : [typeof(AddReducer)]))
            .BuildServiceProvider();
        services.GetRequiredService<IStore>().InitializeAsync().Wait();
        (dispatcher, state) = (services.GetRequiredService<IDispatcher>(), services.GetRequiredService<IState<Counter>>());
    }

    public void Increment() => dispatcher.Dispatch(Message);

    public void Request() => dispatcher.Dispatch(new Fetch());

    /// <summary>Fluxor has no way to wait for its queue, so this spins until the count is reached.</summary>
    public int ReadOnceAt(int count)
    {
        SpinWait.SpinUntil(() => state.Value.Count >= count, TimeSpan.FromSeconds(30));
        return state.Value.Count;
    }

    public sealed record Add;

    public sealed record Fetch;

    public sealed class CounterFeature : Feature<Counter>
    {
        public override string GetName() => nameof(Counter);

        protected override Counter GetInitialState() => new(0);
    }

    public sealed class AddReducer : Reducer<Counter, Add>
    {
        public override Counter Reduce(Counter state, Add action) => new(state.Count + 1);
    }

    public sealed class FetchEffect : Effect<Fetch>
    {
        public override Task HandleAsync(Fetch action, IDispatcher dispatcher)
        {
            dispatcher.Dispatch(Message);
            return Task.CompletedTask;
        }
    }
}
