namespace Ferp.Tests.Analyzers;

public class MisplacedEffects
{
    [Fact]
    public Task An_effect_that_nothing_can_run_is_reported() => CheckMembers("""
        static Eff Refresh() => new GetPrice("a");
        static (Shop, Eff) Drop(Shop s, Eff given)
        {
            Effects.Act<Shop>(Tick); // FERP007
            new GetPrice("a"); // FERP007
            given.Named("a"); // FERP007
            given?.Timeout(TimeSpan.Zero); // FERP007
            Tick(s); // FERP007
            s.Lines.ForEach(line => Effects.Send(line)); // FERP007
            var unused = Refresh(); // FERP007
            var (next, effect) = Tick(s); // FERP007
            return (next, Effects.None);
        }
        static void Outside()
        {
            Refresh(); // FERP007
            Effects.Defer(async () => { await Task.Yield(); Effects.Act<Shop>(Tick); return Effects.None; }); // FERP007 FERP007
        }
        """);

    [Fact]
    public Task A_discard_an_assertion_and_a_call_that_does_more_are_not_reported() => CheckMembers("""
        static Eff last = Effects.None;
        static Eff Record() { last = new GetPrice("a"); return Effects.Act<Shop>(Tick); }
        static (Shop, Eff) Keep(Shop s, Stack<Eff> pending)
        {
            _ = Effects.Act<Shop>(Tick);
            var (next, _) = Tick(s);
            var effect = Effects.None;
            effect = Effects.Batch(effect, Effects.None);
            var later = Effects.Act<Shop>(Tick);
            pending.Pop();
            return (next, Effects.Thunk(() => Effects.Batch(effect, later)));
        }
        static void Test(Eff effect, Shop s)
        {
            Assert.Throws<ArgumentException>(() => Effects.Delay(TimeSpan.MinValue));
            Assert.Throws<ArgumentException>(() => { Effects.Delay(TimeSpan.MinValue); });
            Action build = () => Effects.Delay(TimeSpan.MinValue);
            Assert.IsType<GetPrice>(effect);
            Assert.Single(effect.Requests());
            Record();
            Tick(s);
        }
        """);

    [Fact]
    public async Task An_act_for_another_state_is_reported() => Says(await CheckMembers("""
        static Eff Wrong() => Effects.Delay(TimeSpan.Zero, Effects.Act<Door>(Door.Shut));
        static (Shop, Eff) Direct(Shop s) => (s, Effects.Act<Cart>(Cart.Clear)); // FERP008
        static (Shop, Eff) Nested(Shop s) => s.Count == 0 ? (s, Effects.None) : (s, Effects.Batch(
            Effects.Act<Shop>(Tick),
            Effects.Act<Door>(Door.Shut).Latest("a"), // FERP008
            Effects.Thunk(() => s.Count > 1 ? Effects.None : Effects.Act<Door>(Door.Shut)), // FERP008
            from price in new GetPrice("a") from other in new GetPrice("b") select Effects.Act<Door>(Door.Shut), // FERP008
            Wrong())); // FERP008
        static void Outside(Store<Shop> store, Shop first)
        {
            _ = new App<Shop>(first, Effects.Act<Cart>(Cart.Clear)); // FERP008
            store.Run(Effects.Act<Door>(Door.Shut)); // FERP008
            _ = InCart.Lift(Effects.Act<Shop>(Tick)); // FERP008
        }
        """), "is for Cart, but it will run where the state is Shop");

    [Fact]
    public Task An_act_that_is_lifted_sent_elsewhere_or_returned_by_a_helper_is_not_reported() => CheckMembers("""
        abstract record Light { public static (Light, Eff) Keep(Light light) => (light, Effects.None); }
        record Lit : Light;
        static Eff Lifted(Eff effect) => InCart.Lift(effect);
        static Eff Same<T>() => Effects.Act<T>(state => (state, Effects.None));
        static (Cart, Eff) Part(Cart cart) => (cart, Effects.Act<Shop>(Tick));
        static (decimal, Eff) Round(decimal price) => (price, Effects.Act<Shop>(Tick));
        static (Lit, Eff) Case(Lit lit) => (lit, Effects.Act<Light>(Light.Keep));
        static (Shop, Eff) Fine(Shop s, Store<Door> doors)
        {
            var clear = Effects.Act<Cart>(Cart.Clear);
            return (s, Effects.Batch(
                InCart.Lift(clear),
                Lifted(Effects.Act<Cart>(Cart.Clear)),
                Effects.Act(InCart.Lift(Cart.Clear)),
                Effects.Pure(clear).Map(InCart.Lift),
                Same<Shop>(),
                Effects.Thunk(() => { doors.Run(Effects.Act<Door>(Door.Shut)); return Effects.None; })));
        }
        """);
}
