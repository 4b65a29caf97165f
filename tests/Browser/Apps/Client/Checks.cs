using System.Threading.Channels;
using Ferp.StateMachines;

namespace Ferp.Tests.BlazorClient;

/// <summary>Uses each feature of the core on the runtime that the page runs on, and says what came of it.</summary>
public static class Checks
{
    private static readonly TimeSpan Moment = TimeSpan.FromMilliseconds(1);
    private static readonly TimeSpan Ages = TimeSpan.FromHours(1);
    private static readonly AsyncLocal<string> Ambient = new();

    private enum Lamp { Off, On }

    public static async Task<string[]> RunAsync()
    {
        (string Name, Func<Task<object>> Run)[] checks =
        [
            ("dispatch", DispatchAsync), ("long queue", LongQueueAsync), ("requests", RequestsAsync), ("timers", TimersAsync),
            ("channel", ChannelAsync), ("children", ChildrenAsync), ("reply", ReplyAsync), ("deadline", DeadlineAsync), ("outbox", OutboxAsync),
            ("machine", MachineAsync), ("selection", SelectionAsync), ("contexts", ContextsAsync), ("fault", FaultAsync), ("stop", StopAsync),
        ];
        List<string> lines = [];
        foreach (var (name, run) in checks)
        {
            try
            {
                lines.Add($"{name}: {await run().WaitAsync(TimeSpan.FromSeconds(40))}");
            }
            catch (Exception exception)
            {
                lines.Add($"{name}: {exception}");
            }
        }

        return [.. lines];
    }

    private static Func<int, (int, Eff)> Add(int amount) => s => (s + amount, Effects.None);

    private static async Task<object> DispatchAsync()
    {
        // A struct of two words is read under a version, and a dispatch from a watch finds the store busy on its own thread.
        await using var store = new App<(long Left, long Right)>((0, 0)).Start();
        using var echo = store.Watch(s => s.Left, left => store.Dispatch(s => ((s.Left, left), Effects.None)));
        store.Dispatch(s => ((s.Left + 1, s.Right), Effects.None));
        await store.DispatchAsync(s => ((s.Left + 1, s.Right), Effects.None));
        await store.IdleAsync();
        return store.State;
    }

    private static async Task<object> LongQueueAsync()
    {
        // More turns than one borrowed thread takes, so the rest go to the thread pool.
        await using var store = new App<int>(0).Start();
        var one = Effects.Act(Add(1));
        store.Run(Effects.Thunk(() => Enumerable.Range(0, 10_100).All(_ => store.Run(one)) ? Effects.None : Effects.Act(Add(-1))));
        await store.IdleAsync();
        return store.State;
    }

    private static async Task<object> RequestsAsync()
    {
        var runners = EffectRunners.Default.With<Twice, int>(async (request, cancel) =>
        {
            await Task.Delay(Moment, cancel);
            return request.Number * 2;
        });
        await using var store = new App<int>(0).Start(new() { Runners = runners });
        return await store.SettleAsync(Effects.All(new Twice(1), new Twice(20).Timeout(Ages), Effects.Random(100, 101))
            .Map(all => Effects.Act(Add(all.Item1 + all.Item2 + all.Item3))));
    }

    private static async Task<object> TimersAsync()
    {
        await using var store = new App<int>(0) { Subscribe = s => [s < 3 ? Subscriptions.Every(Moment, Add(1)) : null] }.Start();
        await store.WaitForAsync(s => s == 3);
        return await store.SettleAsync(Effects.Batch(Effects.Act(Add(10)).Debounce("key", Ages), Effects.Act(Add(100)).Debounce("key", Moment)));
    }

    private static async Task<object> ChannelAsync()
    {
        var numbers = Channel.CreateUnbounded<int>();
        await using var store = new App<int>(0) { Subscribe = _ => [Subscriptions.From(numbers.Reader, Add)] }.Start();
        await numbers.Writer.WriteAsync(3);
        await numbers.Writer.WriteAsync(4);
        return await store.WaitForAsync(s => s > 3);
    }

    private static async Task<object> ChildrenAsync()
    {
        await using var store = new App<Pan>(new(default, "")) { Subscribe = s => [Pan.Each.Subscribe(s, Egg.Subscribe)] }.Start();
        store.Dispatch(s => Pan.Each["soft"].Start(s, new Egg(2), Effects.None));
        var done = await store.WaitForAsync(s => s.Served != "");
        return $"{done.Served}, {done.Eggs.Count} left";
    }

    private static async Task<object> ReplyAsync()
    {
        await using var store = new App<int, int>(40, (more, s) => (s + more, Effects.Delay(Moment, Effects.Reply(s + more)))).Start();
        return await store.AskAsync<int>(2);
    }

    private static async Task<object> DeadlineAsync()
    {
        await using var store = new App<int>(0)
        {
            Subscribe = _ => [Subscriptions.Deadline("far", TimeSpan.FromDays(90), Add(100)), Subscriptions.Deadline("near", Moment, Add(1))],
        }.Start();
        return await store.WaitForAsync(s => s > 0);
    }

    private static async Task<object> OutboxAsync()
    {
        var sent = new TaskCompletionSource<int>(TaskCreationOptions.RunContinuationsAsynchronously);
        var runners = EffectRunners.Default.With<Twice, int>((request, _) => new(sent.TrySetResult(request.Number) ? 1 : 0));
        await using var store = new App<int>(0, Effects.Outbox(new Twice(5))).Start(new() { Runners = runners });
        return await sent.Task;
    }

    private static async Task<object> MachineAsync()
    {
        var lamp = new Machine<Lamp, Lamp, string>("Lamp", Lens<Lamp, Lamp>.New(s => s, next => _ => next), (machine, _) =>
            machine.Configure(Lamp.Off).Permit("press", Lamp.On));
        await using var store = new App<Lamp>(Lamp.Off).Start();
        return await store.DispatchAsync(lamp.Fire("press"));
    }

    private static async Task<object> SelectionAsync()
    {
        await using var store = new App<int>(0).Start();
        using var tens = store.Select(s => new Tens(Prelude.Seq1(s / 10)));
        var seen = new Collector();
        using var subscription = tens.Subscribe(seen);
        Array.ForEach([1, 10, 1, 10], amount => store.Dispatch(Add(amount)));
        await store.StopAsync();
        return await seen.Done.Task;
    }

    private static async Task<object> ContextsAsync()
    {
        // A caller's own effect sees its values, and a subscription that it turns on does not.
        var heard = new TaskCompletionSource<string>(TaskCreationOptions.RunContinuationsAsynchronously);
        Ambient.Value = "caller";
        await using var store = new App<int>(0) { Subscribe = s => [s > 0 ? Subscriptions.After(Moment, Effects.Thunk(() => Effects.None.Tell(heard))) : null] }.Start();
        var own = await store.AskAsync<string>(Effects.Batch(Effects.Act(Add(1)), Effects.Thunk(() => Effects.Reply(Ambient.Value ?? "nobody"))));
        return $"{own}, {await heard.Task}";
    }

    private static T Tell<T>(this T result, TaskCompletionSource<string> heard)
    {
        heard.TrySetResult(Ambient.Value ?? "nobody");
        return result;
    }

    private static async Task<object> FaultAsync()
    {
        var faulted = new TaskCompletionSource<Fault>(TaskCreationOptions.RunContinuationsAsynchronously);
        await using var store = new App<int>(0).Start(new() { OnFault = fault => faulted.TrySetResult(fault) });
        store.Dispatch(Share);
        var fault = await faulted.Task;
        return $"{fault.Kind} {fault.Name}";
    }

    private static (int, Eff) Share(int s) => (100 / s, Effects.None);

    private static async Task<object> StopAsync()
    {
        List<string> log = [];
        var app = new App<int>(0, Effects.Defer(async cancel =>
        {
            await Task.Delay(Timeout.Infinite, cancel).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return Effects.Act(Add(1));
        }));
        var listen = Subscriptions.Of<int>(_ => Subscriptions.Cleanup(new Action(() => log.Add("cleaned up"))));
        var store = (app with { Subscribe = _ => [listen] }).Start(new() { ShutdownGrace = Moment });
        await store.StopAsync();
        return $"{string.Concat(log)}, state {store.State}, accepts {store.Dispatch(Add(1))}";
    }

    private sealed record Twice(int Number) : Request<int>;

    private sealed record Tens(Seq<int> Digits);

    private sealed record Rang;

    private sealed record Egg(int Left)
    {
        public static IEnumerable<Sub?> Subscribe(Egg s) => [s.Left > 0 ? Subscriptions.Every<Egg>(Moment, Tick) : null];

        private static (Egg, Eff) Tick(Egg s) => (new Egg(s.Left - 1), s.Left == 1 ? Effects.Raise(new Rang()) : Effects.None);
    }

    private sealed record Pan(HashMap<string, Egg> Eggs, string Served)
    {
        public static readonly Children<Pan, string, Egg> Each = Child
            .Keyed(Lens<Pan, HashMap<string, Egg>>.New(s => s.Eggs, eggs => s => s with { Eggs = eggs }))
            .On<Rang>((name, _) => s => (new Pan(s.Eggs.Remove(name), name), Effects.None));
    }

    private sealed class Collector : IObserver<Tens>
    {
        private readonly List<int> seen = [];

        public TaskCompletionSource<string> Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public void OnNext(Tens value) => seen.AddRange(value.Digits);

        public void OnError(Exception error) => Done.SetException(error);

        public void OnCompleted() => Done.SetResult(string.Join(' ', seen));
    }
}
