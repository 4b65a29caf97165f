using Microsoft.Extensions.Time.Testing;

namespace Ferp.Tests.StateMachines.Docs;

public partial class CompositionPage
{
    #region child
    record Rang;

    record Egg(int Left)
    {
        public static IEnumerable<Sub?> Subscribe(Egg s) => [Subscriptions.Every<Egg>(TimeSpan.FromSeconds(1), Tick)];

        public static (Egg, Eff) Tick(Egg s) => (new Egg(s.Left - 1), s.Left == 1 ? Effects.Raise(new Rang()) : Effects.None);
    }
    #endregion

    #region parent
    [Lenses]
    partial record Kitchen(HashMap<string, Egg> Eggs, Seq<string> Done)
    {
        static readonly Children<Kitchen, string, Egg> Each = Child.Keyed(Lenses.Eggs).On<Rang>((name, _) => Serve(name));

        public static IEnumerable<Sub?> Subscribe(Kitchen s) => [Each.Subscribe(s, Egg.Subscribe)];

        public static Func<Kitchen, (Kitchen, Eff)> Boil(string name, int seconds) =>
            s => Each[name].Start(s, new Egg(seconds), Effects.None);

        public static Func<Kitchen, (Kitchen, Eff)> Hurry(string name) => Each[name].Lift(Egg.Tick);

        static Func<Kitchen, (Kitchen, Eff)> Serve(string name) =>
            s => (new Kitchen(s.Eggs.Remove(name), s.Done.Add(name)), Effects.None);
    }
    #endregion

    [Fact]
    public async Task Children_run_and_tell_their_parent()
    {
        var time = new FakeTimeProvider();
        await using var store = new App<Kitchen>(new(Empty, Empty)) { Subscribe = Kitchen.Subscribe }.Start(new() { TimeProvider = time });
        store.Dispatch(Kitchen.Boil("hard", 9));
        store.Dispatch(Kitchen.Boil("soft", 4));
        store.Dispatch(Kitchen.Hurry("soft"));

        for (var second = 0; second < 3; second++)
        {
            time.Advance(TimeSpan.FromSeconds(1));
            await store.IdleAsync();
        }

        Assert.Equal(new Kitchen(HashMap(("hard", new Egg(6))), Seq1("soft")), store.State);
    }
}
