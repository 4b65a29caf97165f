namespace Ferp.Tests.Analyzers;

public class Listings
{
    [Fact]
    public async Task A_list_of_subscriptions_is_held_to_an_actions_rules() => Says(await CheckMembers("""
        record Bare(List<int> Seen);
        static IEnumerable<Sub?> List(Shop s) => [Subscriptions.After<Shop>(s.At - DateTime.UtcNow, Tick)]; // FERP001
        static IEnumerable<Sub?> Outer(Shop s) => [.. List(s), Subscriptions.For(s.Topic, topic => [File.Exists(topic) ? null : null])]; // FERP002
        static IEnumerable<Sub?> Clears(Bare bare) { bare.Seen.Clear(); yield break; }
        static object Make(Shop first) => (
            new App<Shop>(first) { Subscribe = List },
            new App<Bare>(new([])) { Subscribe = Clears }, // FERP003
            new App<Shop>(first) with { Subscribe = s => [Subscriptions.Job(Guid.NewGuid(), Effects.None)] }); // FERP001
        """), "This list of subscriptions reads DateTime.UtcNow");

    [Fact]
    public async Task A_subscription_for_another_state_is_reported() => Says(await CheckMembers("""
        static Func<Door, (Door, Eff)> Opened(int n) => door => (door, Effects.None);
        static IEnumerable<Sub?> Clearing(Cart cart) => [Subscriptions.After<Cart>(TimeSpan.Zero, Cart.Clear)];
        static IEnumerable<Sub?> Unlifted(Shop s) => Clearing(s.Cart); // FERP008
        static IEnumerable<Sub?> Yields(Shop s)
        {
            Subscriptions.Every<Shop>(TimeSpan.Zero, Tick); // FERP007
            yield return Subscriptions.Of<Door>(_ => new CancellationTokenSource()); // FERP008
        }
        static IEnumerable<Sub?> List(Shop s) =>
        [
            s.Count > 0 ? Subscriptions.After<Door>(TimeSpan.Zero, Door.Shut).WithKey(1) : null, // FERP008
            Subscriptions.Every(TimeSpan.Zero, Effects.Act<Door>(Door.Shut)), // FERP008
            Subscriptions.Job(1, Effects.Pure(1).Map(Opened)), // FERP008
            Subscriptions.Job(1, Effects.None).OnError(_ => Effects.Act(Opened(1))), // FERP008
            .. s.Items.Map(item => Subscriptions.After(TimeSpan.Zero, Opened(item))), // FERP008
            InCart.Subscribe(s, cart => [Subscriptions.After<Shop>(TimeSpan.Zero, Tick)]), // FERP008
        ];
        static object Make(Shop first) => (
            new App<Shop>(first) { Subscribe = List },
            new App<int>(0) { Subscribe = n => [Subscriptions.After<Shop>(TimeSpan.Zero, Tick)] }); // FERP008
        """), "This subscription is for Cart, but it will run where the state is Shop");

    [Fact]
    public Task A_correct_list_gets_no_warning() => CheckMembers("""
        record Settings(TimeSpan Period);
        static Sub Poll(Settings settings) => Subscriptions.Every<Shop>(settings.Period, Tick);
        static Sub Part(Cart cart) => Subscriptions.After<Shop>(TimeSpan.FromDays(cart.Total), Tick);
        static IEnumerable<Sub?> Clearing(Cart cart) => [Subscriptions.After<Cart>(TimeSpan.Zero, Cart.Clear)];
        static IEnumerable<Sub?> List(Shop s)
        {
            List<Sub?> all = [Poll(new(TimeSpan.Zero))];
            all.Add(Part(s.Cart));
            return
            [
                .. all,
                InCart.Subscribe(s, Clearing),
                Subscriptions.For(s.Cart, cart => [Part(cart)]),
                Subscriptions.Of<Shop, TextReader>(Listen, Console.In),
                Subscriptions.Of<Shop, Eff>(Listen, Effects.Act<Door>(Door.Shut)),
                Subscriptions.Of<Shop>(async (d, cancel) => { await Task.Delay(1, cancel); Console.WriteLine(DateTime.Now); }),
                Subscriptions.Job(1, Effects.Call(cancel => Http.GetStringAsync("a", cancel)).Map(_ => InCart.Lift(Cart.Clear))),
                Subscriptions.Every(TimeSpan.Zero, InCart.Lift(Effects.Act<Cart>(Cart.Clear))),
            ];
        }
        """);
}
