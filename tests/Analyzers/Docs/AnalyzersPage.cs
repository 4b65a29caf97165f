using Ferp.Functional;
using Ferp.StateMachines;
using LanguageExt;
using Stateless;

namespace Ferp.Tests.Analyzers.Docs;

internal sealed record Door(bool Open)
{
    public static (Door, Eff) Shut(Door door) => (door with { Open = false }, Effects.None);
}

internal sealed record Take(int Seats) : IRepliesWith<bool>;

internal sealed record Hall(int Free)
{
    public static readonly App<Hall, Take> App = new(new Hall(3), Update);

    public static (Hall, Eff) Refill(Hall s) => (s, Effects.Send("refill"));   // FERP016

    public static (Hall, Eff) Update(Take take, Hall s) =>
        take.Seats <= s.Free ? (new Hall(s.Free - take.Seats), Effects.Reply(true)) : (s, Effects.Reply("full"));   // FERP017
}

internal sealed record Shop(DateTimeOffset At, string Topic, List<string> Log, Seq<string> Topics, Door Door)
{
    private static readonly Child<Shop, Door> Front = Child.Of(Lens<Shop, Door>.New(s => s.Door, door => s => s with { Door = door }));

    public static (Shop, Eff) Stamp(Shop s) => (s with { At = DateTimeOffset.UtcNow }, Effects.None);   // FERP001

    public static (Shop, Eff) AskTime(Shop s) => (s, Effects.Now.Map(now => Effects.Act(Stamped(now))));

    public static (Shop, Eff) Load(Shop s) => (s with { Topic = File.ReadAllText("topic") }, Effects.None);   // FERP002

    public static (Shop, Eff) AskTopic(Shop s) =>
        (s, Effects.Call(cancel => File.ReadAllTextAsync("topic", cancel)).Map(topic => Effects.Act(Loaded(topic))));

    public static (Shop, Eff) Note(Shop s)
    {
        s.Log.Add("opened");   // FERP003
        return (s, Effects.None);
    }

    public static (Shop, Eff) NoteInCopy(Shop s) => (s with { Log = [.. s.Log, "opened"] }, Effects.None);

    public static (Shop, Eff) FetchNow(Shop s) => (s, Effects.Defer(FetchAsync(CancellationToken.None)));   // FERP004

    public static (Shop, Eff) Fetch(Shop s) => (s, Effects.Defer(FetchAsync));

    public static Sub Capturing(Shop s) => Subscriptions.Of<Shop>(dispatcher => Listen(dispatcher, s.Topic));   // FERP005

    public static Sub Passing(Shop s) => Subscriptions.Of<Shop, string>(Listen, s.Topic);

    public static Sub ByReference(Shop s) => Subscriptions.Of<Shop, string[]>(Listen, [s.Topic, "news"]);   // FERP006

    public static Sub ByValue(Shop s) => Subscriptions.Of<Shop, Seq<string>>(Listen, Prelude.Seq(s.Topic, "news"));

    public static (Shop, Eff) Forget(Shop s)
    {
        Effects.Act<Shop>(Fetch);   // FERP007
        return (s, Effects.None);
    }

    public static (Shop, Eff) Close(Shop s) => (s, Effects.Act<Door>(Door.Shut));   // FERP008

    public static (Shop, Eff) CloseFront(Shop s) => (s, Effects.Act(Front.Lift(Door.Shut)));

    public static Shop Emptied(Shop s) => s with { Topics = [.. s.Topics, "news"] };   // FERP009

    public static Shop Extended(Shop s) => s with { Topics = s.Topics.Add("news") };

    public static Children<Shop, string, Door> Merging(Lens<Shop, Map<string, Door>> doors) => Child.Keyed(doors);   // FERP010

    public static Children<Shop, string, Door> Exact(Lens<Shop, HashMap<string, Door>> doors) => Child.Keyed(doors);

    public static Eff Unawaited() => Effects.Now.Map(async now => Loaded(await File.ReadAllTextAsync($"{now:yyyy}")));   // FERP014

    public static Eff Awaited() => Effects.Now.Bind(now => Effects.Call(cancel => File.ReadAllTextAsync($"{now:yyyy}", cancel))).Map(Loaded);

    public static Eff Loose() => Effects.Now.Map(now => File.WriteAllTextAsync("opened", $"{now}"));   // FERP015

    public static void Configure(StateMachine<string, string> machine, MachineContext<Shop, string> shop)
    {
        machine.Configure("late").OnEntry(() => shop.Run(Effects.Now.Map(_ => Loaded(shop.State.Topic))));   // FERP018

        machine.Configure("copied").OnEntry(() =>
        {
            var topic = shop.State.Topic;
            shop.Run(Effects.Now.Map(_ => Loaded(topic)));
        });
    }

    private static Func<Shop, (Shop, Eff)> Stamped(DateTimeOffset now) => s => (s with { At = now }, Effects.None);

    private static Func<Shop, (Shop, Eff)> Loaded(string topic) => s => (s with { Topic = topic }, Effects.None);

    private static async Task<Eff> FetchAsync(CancellationToken cancel) => Effects.Act(Loaded(await File.ReadAllTextAsync("topic", cancel)));

    private static IDisposable Listen<T>(IDispatcher<Shop> dispatcher, T topic) => Subscriptions.Cleanup(() => dispatcher.Dispatch(Loaded($"{topic}")));
}
