using System.Collections.Immutable;
using System.Globalization;
using LanguageExt.Common;

namespace Ferp.Tests.DevTools;

public class ValueTests
{
    private static readonly Dictionary<string, Func<object>> Values = new()
    {
        ["Map(a: 1, b: 2)"] = () => Map(("a", 1), ("b", 2)),
        ["HashMap(7: Some('x'))"] = () => HashMap((7, Some("x"))),
        ["Tuple(Item1: Seq(1, 2), Item2: Lst(3), Item3: Arr(4), Item4: Set(5))"] = () => (Seq(1, 2), List(3), Array(4), Set(5)),
        ["Array(None, Right(1), Left('no'), Succ(2), Fail(Error(Code: 0, Message: 'bad')))"] = () =>
            new object[] { Option<int>.None, Right<string, int>(1), Left<string, int>("no"), FinSucc(2), FinFail<int>(Error.New("bad")) },
        ["Array(Bottom, Bottom, Seq(), Success(1), Fail(Seq('no')))"] = () =>
            new object[] { default(Either<string, int>), default(Fin<int>), default(Seq<int>), Success<string, int>(1), Fail<string, int>("no") },
        ["Array(Dictionary(k: null), ImmutableArray(true), <threw InvalidOperationException>)"] = () =>
            new object[] { new Dictionary<string, string?> { ["k"] = null }, ImmutableArray.Create(true), default(ImmutableArray<int>) },
        ["Array(1.5, 9007199254740993, NaN, Friday, 2026-01-05, 00:00:02, unit)"] = () =>
            new object[] { 1.5m, 9007199254740993, double.NaN, DayOfWeek.Friday, new DateOnly(2026, 1, 5), TimeSpan.FromSeconds(2), unit },
        ["Drawing(Title: Some('plan'), Note: None, Shapes: List(Dot, Circle(radius: 2), Pair(Item1: 1, Item2: 'a'), Tagged('b')))"] = Shapes.record,
        ["Tuple(Item1: Map(a: 1), Item2: Set(1, 2), Item3: Array(3))"] = Shapes.collections,
        ["Tuple(Item1: Near, Item2: Far(miles: 3), Item3: Ok(ResultValue: 1), Item4: Error(ErrorValue: 'no'), Item5: ValueSome(4))"] = Shapes.unions,
        ["Tuple(Item1: Hidden(Depth: 1), Item2: Anonymous(Size: 2), Item3: <function>, Item4: <lazy sequence, not run>)"] = Shapes.unusual,
        ["Ring(Next: <cycle, back to Ring>)"] = () => new Ring(),
        ["Awkward(Before: 1, Broken: <threw FormatException>, Work: <not shown>)"] = () => new Awkward(),
        ["<function Forever>"] = () => (Func<IEnumerable<int>>)Forever,
        ["<lazy sequence, not run>"] = Forever,
        ["'a\ufffdb'"] = () => "a\ud800b",
        ["Batch(Charge(Amount: 1, Card: ***), Delay(time: 00:00:01, then: Act(Tick)), Tuple(Item1: 1, Item2: 2))"] = () =>
            Effects.Batch(new Charge(1, "abcdef"), Effects.Delay(TimeSpan.FromSeconds(1), Effects.Act<Shop>(Shop.Tick)), new Request<(int, int), int>((1, 2))),
    };

    public static TheoryData<int> Cases => [.. Enumerable.Range(0, Values.Count)];

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_value_is_shown_as_its_author_thinks_of_it_or_says_why_not_in_any_culture(int index)
    {
        CultureInfo.CurrentCulture = new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = "," } };
        var (expected, make) = Values.ElementAt(index);

        Assert.Equal(expected, Recorded.StateOf(make()).Show());
    }

    [Fact]
    public void An_endless_Seq_is_cut_off()
    {
        var items = Recorded.StateOf(Forever().ToSeq()).All("items");

        Assert.Equal(["999", "<more items, past the first 1000>"], items[999..].Select(Recorded.Show));
    }

    [Fact]
    public void A_getter_that_makes_new_values_without_end_is_cut_off()
    {
        var shown = Recorded.StateOf(new Fractal(0)).Show();

        Assert.Contains("<too deep>", shown);
        Assert.Contains("<too large>", shown);
        Assert.InRange(shown.Length, 1000, 1 << 20);
    }

    [Fact]
    public void A_huge_state_and_a_huge_string_are_cut_off()
    {
        var text = new string('x', 1 << 20);
        var items = Recorded.StateOf(Enumerable.Repeat(text, 900).ToArray()).All("items");

        Assert.Equal($"{text[..4000]}…", items[0].Word("text"));
        Assert.Equal($"<more items, past the first {items.Count - 1}>", items[^1].Show());
        Assert.InRange(items.Count, 100, 899);
    }

    [Fact]
    public void A_mutable_part_of_an_unchanged_record_is_read_again()
    {
        var (recorder, list) = (new Recorder(), new List<int> { 1 });
        var store = recorder.Start(new App<Box>(new(list)));
        Assert.Equal("Box(Content: List(1))", recorder.Store()["state"].Show());

        list.Add(2);
        store.Become(store.State);

        Assert.Equal("Box(Content: List(1, 2))", recorder.Store()["state"].Show());
    }

    private static IEnumerable<int> Forever()
    {
        for (var i = 0; i < int.MaxValue; i++)
        {
            yield return i;
        }
    }

    private sealed record Box(object Content);

    private sealed class Ring
    {
        public Ring Next => this;
    }

    private sealed record Fractal(int Depth)
    {
        public Fractal Left => new(Depth + 1);

        public Fractal Right => new(Depth + 1);
    }

    private sealed class Awkward
    {
        public int Before { get; } = 1;

        public int Broken => throw new FormatException($"{Before}");

        public Task<int> Work { get; } = new TaskCompletionSource<int>().Task;
    }
}
