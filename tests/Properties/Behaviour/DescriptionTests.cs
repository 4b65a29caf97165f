namespace Ferp.Tests.Properties.Behaviour;

/// <summary>What effects and subscriptions are called in faults and spans, how they print, and how they compare.</summary>
public class DescriptionTests
{
    private static readonly Child<int, int> Whole = Child.Of(Lens<int, int>.New(n => n, n => _ => n));
    private static readonly Ask Ask = new(1);

    private static Func<int, (int, Eff)> Reset => _ => (0, Effects.None);

    [Fact]
    public void Every_sort_has_a_name()
    {
        (object Subject, string Name)[] named =
        [
            (Effects.Race(Ask, Ask), "Race"), (Effects.All([Ask]), "All"), (Effects.Cancel(1), "Cancel"), (Ask.Throttle(1, Rig.Ms(1)), "Throttle"),
            (Effects.None.ToFx(), "ToFx"), (Effects.Sequence(Ask), "Sequence"), (Ask.Retry(Schedule.Once), "Retry"), (Effects.Defer(Ask), "Defer"),
            (Effects.Pure(1), "Pure"), (Effects.Pure(1).Timeout(Rig.Ms(1)), "Pure"), (Whole.Lift(Ask), "Lift"),
            (Whole.Start(0, 0, Effects.None).Item2.StartsWith[0], "Start"), (SuccessEff(1).ToFx("Load"), "Load"), (SuccessAff(1).ToFx(), "Aff"),
            (Reset, "Reset"), (typeof(Local), "Local"), (typeof(Map<int, string>), "Map<Int32, String>"),
            (Subscriptions.FromEvent<string, int>("", (_, _) => { }, (_, _) => { }, _ => Effects.None), "String event"),
        ];

        Assert.Equal(named.Select(each => each.Name), named.Select(each => Names.Of(each.Subject)));
    }

    [Fact]
    public void The_runtimes_own_delays_are_named_for_their_purpose()
    {
        var watcher = new Notes();
        var rig = new Rig(options => options.Watchers = [watcher]).Run(Ask.Timeout(Rig.Ms(1)).Retry(Schedule.TimeSeries(5)));

        rig.Advance(1);

        Assert.Equal(["init", "Ask", "Timeout", "Retry"], watcher.Seen.Select(each => each.Name));
    }

    [Fact]
    public void A_wrapped_value_prints_as_itself_and_a_group_keeps_its_slice_to_itself()
    {
        Assert.Equal(("tea", "news"), ($"{new Request<string, int>("tea")}", $"{new Feed<string, int>("news")}"));
        Assert.Equal("Listing(…)", $"{Subscriptions.For("secret", Listing)}");
        Assert.Equal("Int32.Lift(Ask { Id = 1 })", $"{Whole.Lift(Ask)}");

        static IEnumerable<Sub?> Listing(string slice) => [];
    }

    [Fact]
    public void Printing_stops_after_a_hundred_parts()
    {
        var wide = Effects.Batch(Enumerable.Repeat(Effects.Cancel(1), 200));
        var deep = Enumerable.Range(0, 200).Aggregate(Effects.None, (inner, _) => Effects.Defer(inner));

        Assert.Equal($"Batch({string.Concat(Enumerable.Repeat("Cancel(1), ", 99))}…)", $"{wide}");
        Assert.Equal($"{string.Concat(Enumerable.Repeat("Defer(", 100))}…{new string(')', 100)}", $"{deep}");
    }

    [Fact]
    public void Acts_are_equal_when_their_actions_are()
    {
        var act = Effects.Act<int>(Rig.Count);

        Assert.Equal(Effects.Act<int>(Rig.Count, "alias"), act);
        Assert.False(act.Equals(Effects.Act(Reset)));
        Assert.False(act.Equals(null));
    }

    [Fact]
    public void Comparing_or_hashing_an_effect_too_deep_for_the_stack_throws()
    {
        static Eff Deep() => Enumerable.Range(0, 300_000).Aggregate(Effects.None, (inner, _) => Effects.Defer(inner));

        Assert.Throws<InsufficientExecutionStackException>(() => Deep().Equals(Deep()));
        Assert.Throws<InsufficientExecutionStackException>(() => Deep().GetHashCode());
    }

    [Fact]
    public void Only_a_custom_source_is_told_apart_by_what_it_captures()
    {
        static Sub Custom(int n) => Subscriptions.Of<int>(_ => new MemoryStream(n));
        static Sub Group(int n) => Subscriptions.For(0, _ => [Custom(n)]);
        static Sub Event(int n) => Subscriptions.FromEvent<string, int>("", (_, handler) => handler(null, n), (_, _) => { }, _ => Effects.None);

        Assert.NotEqual(Custom(1), Custom(2));
        Assert.Equal(2, new[] { Group(1), Group(2), Event(1), Event(2) }.Distinct().Count());
    }

    [Fact]
    public void Runners_know_what_they_serve_and_what_they_have_replaced()
    {
        var runners = EffectRunners.Default.With<Ask, int>((_, _) => new(1)).With<IdRequest, Guid>((_, _) => new(Guid.Empty));
        Type[] types = [typeof(Ask), typeof(IdRequest), typeof(TimeRequest), typeof(Request<string, int>)];

        Assert.Equal([(true, true), (true, true), (true, false), (false, false)], types.Select(type => (runners.Serves(type), runners.Overrides(type))));
    }
}

file sealed class Local;
