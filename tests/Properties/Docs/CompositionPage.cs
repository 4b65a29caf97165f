namespace Ferp.Tests.Properties.Docs;

public class CompositionPage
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
    record Kitchen(HashMap<string, Egg> Eggs, Seq<string> Done)
    {
        static readonly Children<Kitchen, string, Egg> Each = Child
            .Keyed(Lens<Kitchen, HashMap<string, Egg>>.New(s => s.Eggs, eggs => s => s with { Eggs = eggs }))
            .On<Rang>((name, _) => Serve(name));

        public static IEnumerable<Sub?> Subscribe(Kitchen s) => [Each.Subscribe(s, Egg.Subscribe)];

        public static Func<Kitchen, (Kitchen, Eff)> Boil(string name, int seconds) =>
            s => Each[name].Start(s, new Egg(seconds), Effects.None);

        public static Func<Kitchen, (Kitchen, Eff)> Hurry(string name) => Each[name].Lift(Egg.Tick);

        static Func<Kitchen, (Kitchen, Eff)> Serve(string name) =>
            s => (new Kitchen(s.Eggs.Remove(name), s.Done.Add(name)), Effects.None);
    }
    #endregion

    [Fact]
    public void Children_run_and_tell_their_parent()
    {
        var rig = new Rig<Kitchen>(new(new(Empty, Empty)) { Subscribe = Kitchen.Subscribe });
        rig.Store.Dispatch(Kitchen.Boil("hard", 9));
        rig.Store.Dispatch(Kitchen.Boil("soft", 4));
        rig.Store.Dispatch(Kitchen.Hurry("soft"));

        rig.Time.Advance(TimeSpan.FromSeconds(3));

        Assert.Equal(new Kitchen(HashMap(("hard", new Egg(6))), Seq1("soft")), rig.Store.State);
    }
}
