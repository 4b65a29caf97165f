namespace Ferp.Tests.Properties.Behaviour;

public class NamingTests
{
    private static readonly Func<int, (int, Eff)> FromField = state => (state, Effects.None);

    private static Func<int, (int, Eff)> FromGetter => state => (state, Effects.None);

    private static Func<int, (int, Eff)> FromAutoProperty { get; } = state => (state, Effects.None);

    private enum Signal
    {
        Go,
    }

    [Fact]
    public void An_action_is_named_by_its_alias_else_its_method_else_its_builder()
    {
        var names = new List<string>();
        var store = new App<int>(0) { Observe = step => names.Add(step.Name) }.Start();

        store.Dispatch(Add(1).Named("inner"), "outer");
        Func<int, (int, Eff)>[] actions =
            [Add(1).Named("alias"), Rig.Count, Add(1), Generic("x"), Local, LocalBuilder(1), FromField, FromGetter, FromAutoProperty, new Holder().Action];
        actions.Iter(action => store.Dispatch(action));
        store.Run(Effects.Act(Add(1)).Named("effect"));

        Assert.Equal(
            ["init", "outer", "alias", "Count", "Add", "Generic", "Local", "LocalBuilder", "FromField", "FromGetter", "FromAutoProperty", "Holder", "effect"],
            names);

        static (int, Eff) Local(int state) => (state, Effects.None);
        static Func<int, (int, Eff)> LocalBuilder(int n) => state => (state + n, Effects.None);
    }

    [Fact]
    public void A_message_is_named_by_its_type_or_its_enum_member()
    {
        var names = new List<string>();
        var store = new App<int, object>(0, Effects.Send(Signal.Go), (_, state) => Rig.Count(state)) { Observe = step => names.Add($"{step}") }.Start();

        store.Send("text");
        store.Send(Some(1));
        store.Send(new Hidden());

        Assert.Equal(["init: 0", "Go: 1", "String: 2", "Option<Int32>: 3", "Hidden: 4"], names);
    }

    [Fact]
    public void Effects_print_readably()
    {
        var (ask, act, second) = (new Ask(1), Effects.Act(Add(1)), TimeSpan.FromSeconds(1));
        var child = Child.Keyed(Lens<Map<int, int>, Map<int, int>>.New(map => map, map => _ => map))[7];
        (Eff, string)[] expected =
        [
            (Effects.Batch(Effects.None, act.Named("Plus")).Named("both"), "both: Batch(None, Act(Plus))"),
            (Effects.Thunk(Nothing), "Thunk(Nothing)"),
            (Effects.Thunk(Nothing, "t"), "Thunk(t)"),
            (Effects.Defer(act), "Defer(Act(Add))"),
            (Effects.Defer(Task.FromResult(act)), "Defer(Task)"),
            (Effects.Call(_ => Task.FromResult(1), "Load"), "Call(Load)"),
            (Effects.Delay(second, act), "Delay(00:00:01, Act(Add))"),
            (Effects.Delay(second), "Delay(00:00:01)"),
            (Effects.Send(5), "Send(5)"),
            (Effects.Raise(5), "Raise(5)"),
            (Effects.Pure(act), "Pure(Act(Add))"),
            (ask.Map(Math.Abs).Bind(Effects.Pure).Catch(Effects.Fail<int>), "Ask { Id = 1 }.Map(Abs).Bind(…).Catch(Fail)"),
            (Effects.Pure(1).Bind(Again).ToFin(), "Pure(1).Bind(Again).Match(Succ, Fail)"),
            (Effects.Race(ask, Effects.Fail<int>("no")).Timeout(second).Retry(Schedule.Once), "Race(Ask { Id = 1 }, Fail(no)).Timeout(00:00:01).Retry(…)"),
            (Effects.All(ask, act.ToFx()), "All(Ask { Id = 1 }, Act(Add))"),
            (Effects.Sequence(act.Cancellable(1), act.Latest(2), Effects.Cancel(3)), "Sequence(Act(Add).Cancellable(1), Act(Add).Latest(2), Cancel(3))"),
            (act.Throttle("k", second), "Act(Add).Throttle(k, 00:00:01)"),
            (act.Debounce("k", second), "Debounce: Delay(00:00:01, Act(Add)).Latest(k)"),
            (child.Start(Empty, 0, act).Item2, "Batch(Int32[7].Start, Int32[7].Lift(Act(Add)))"),
        ];

        Assert.All(expected, pair => Assert.Equal(pair.Item2, $"{pair.Item1}"));

        static Eff Nothing() => Effects.None;
        static Fx<int> Again(int n) => new Ask(n);
    }

    [Fact]
    [Large]
    public void A_huge_effect_prints_short_and_refuses_to_compare_rather_than_overflow()
    {
        Eff Deep() => Enumerable.Range(0, 1_000_000).Aggregate(Effects.None, (inner, _) => Effects.Batch(inner));
        var deep = Deep();

        Assert.InRange($"{deep}".Length, 100, 1000);
        Assert.EndsWith("None, …)", $"{Effects.Batch(Enumerable.Repeat(Effects.None, 1000))}");
        Assert.Throws<InsufficientExecutionStackException>(() => deep.Equals(Deep()));
        Assert.Throws<InsufficientExecutionStackException>(() => deep.GetHashCode());
    }

    [Fact]
    public void Subscriptions_print_and_compare_by_their_identity()
    {
        var second = TimeSpan.FromSeconds(1);
        var every = Subscriptions.Every(second, Add(1));

        Assert.Equal("Every(00:00:01)", $"{every}");
        Assert.Equal("Poll(00:00:01) [k]", $"{every.Named("Poll").WithKey("k")}");
        Assert.Equal(["After(00:00:01)", "Job(j)"], [$"{Subscriptions.After(second, Add(1))}", $"{Subscriptions.Job("j", Effects.None)}"]);
        Assert.Single(new System.Collections.Generic.HashSet<Sub> { every, Subscriptions.Every(second, Add(2)).Named("other") });
        Assert.All([every.WithKey(1), Subscriptions.After(second, Add(1)), Subscriptions.Every(second * 2, Add(1)), null], other => Assert.False(every.Equals(other)));
    }

    private static Func<int, (int, Eff)> Add(int n) => state => (state + n, Effects.None);

    private static Func<int, (int, Eff)> Generic<T>(T value) => state => (state + value!.GetHashCode(), Effects.None);

    private sealed class Holder
    {
        public Func<int, (int, Eff)> Action { get; } = state => (state, Effects.None);
    }
}

file sealed record Hidden;
