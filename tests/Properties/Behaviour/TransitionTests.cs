namespace Ferp.Tests.Properties.Behaviour;

/// <summary>A machine's moves ride on the effect that its step returns, for the explorer and the inspector to find.</summary>
public class TransitionTests
{
    private static readonly Child<Street, House> Home = Child.Of(Lens<Street, House>.New(s => s.House, house => _ => new(house)));
    private static readonly Children<House, string, int> Doors = Child.Keyed(Lens<House, Map<string, int>>.New(h => h.Doors, doors => _ => new(doors)));
    private static readonly Door Machine = new();

    [Fact]
    public void They_are_found_in_order_even_in_effects_that_are_put_off()
    {
        var effect = Move(0, Move(1, Effects.Batch(
            Effects.Sequence(Move(2), Move(3)), Effects.Defer(Move(4)), Effects.Delay(Rig.Ms(1), Move(5)), Move(6, new Ask(1)).Latest("key"))));

        Assert.Equal([0, 1, 2, 3, 4, 5, 6], Transitions.Of(effect).Select(move => move.From));
        Assert.Equal(["Door: 7 --Push--> 8"], Told(Move(7)));
        Assert.Equal(["Door: 7 --Push--> 8"], Told(Effects.Batch(Move(7))));
        Assert.Empty(Told(Effects.Batch(new Ask(1))));
        Assert.Same(Effects.None, Transitions.Note(Effects.None, []));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Lifting_tells_where_each_was_made(bool withEffect)
    {
        var moved = Move(1, withEffect ? new Ask(1) : null);
        var street = new Street(new(Map(("front", 2))));

        var lifted = Home.Lift(Doors["front"].Lift(moved));

        Assert.Equal(["House/Int32[front]/Door: 1 --Push--> 2"], Told(lifted));
        Assert.Equal(2, Transitions.Of(lifted)[0].PhaseIn(street));
        Assert.Null(Transitions.Of(Home.Lift(Doors["back"].Lift(moved)))[0].PhaseIn(street));
        Assert.Equal(5, Transitions.Of(moved)[0].PhaseIn(5));
    }

    [Fact]
    [Large]
    public void The_search_of_a_huge_effect_is_bounded() =>
        Assert.Equal(999_999, Transitions.Of(Effects.Batch(Enumerable.Repeat(Move(0), 1_000_001))).Count);

    private static Eff Move(int from, Eff? then = null) => Transitions.Note(then ?? Effects.None, [new(Machine, from, "Push", from + 1, from + 1)]);

    private static IEnumerable<string> Told(Eff effect) => Transitions.Of(effect).Select(move => move.ToString());

    private sealed record Street(House House);

    private sealed record House(Map<string, int> Doors);

    private sealed class Door : IMachine
    {
        public string Name => "Door";

        public IReadOnlyList<string> Permitted => [];

        public object PhaseOf(object? state) => (int)state!;

        public int IndexOf(Transition transition) => -1;
    }
}
