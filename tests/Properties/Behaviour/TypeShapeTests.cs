using System.Collections;
using System.Collections.Frozen;
using System.Collections.Immutable;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using LanguageExt.ClassInstances;
using Microsoft.FSharp.Collections;
using Microsoft.FSharp.Core;

namespace Ferp.Tests.Properties.Behaviour;

public class TypeShapeTests
{
    [Fact]
    public void Every_collection_of_LanguageExts_is_read_as_one()
    {
        var unread = typeof(LanguageExt.Unit).Assembly.GetExportedTypes()
            .Where(type => type is { IsInterface: false, IsAbstract: false } && type.IsAssignableTo(typeof(IEnumerable)) && !type.IsAssignableTo(typeof(Exception)))
            .Select(TypeShape.NameOf)
            .Where(name => LanguageExtTypes.FormOf(name) is Form.Record && LanguageExtTypes.CasesOf(name) is [] && !name.EndsWith("Range", StringComparison.Ordinal));

        // These two wrap one value or none, and are read by their fields, as a range is.
        Assert.Equal(["OptionNone", "Some"], unread.Order());
    }

    [Fact]
    public void Each_type_has_its_form()
    {
        Are(Form.Leaf, 1, "a", DayOfWeek.Monday, unit, Guid.Empty, new Version(1, 0), Own.Only);
        Are(Form.Text, new IOException(), Error.New("a"), new StringBuilder(), default(JsonElement), new JsonObject());
        Are(Form.Opaque, Task.CompletedTask, new object(), Enumerable.Range(0, 2));
        Are(Form.Function, () => 1);
        Are(Form.Optional, Some(1), SomeUnsafe(1));
        Are(Form.Sequence, Seq1(1), List(1), Array(1), Queue(1), Stack(1), AtomSeq(1), new[] { Some(1) }, new List<int>(), new ArrayList(), ListModule.OfArray([1]));
        Are(Form.Sequence, Memory<int>.Empty, ReadOnlyMemory<int>.Empty, ImmutableQueue<int>.Empty, ImmutableStack<int>.Empty);
        Are(Form.Set, Set(1), HashSet(1), new SortedSet<int>(), ImmutableHashSet<int>.Empty, SetModule.OfArray([1]));
        Are(Form.Map, Map((1, 1)), HashMap((1, 1)), TrackingHashMap((1, 1)), AtomHashMap((1, 1)), new BiMap<int, int>([(1, 1)]), new Hashtable(), MapModule.Empty<int, int>());
        Are(Form.Record, new Memory(1), (1, 2), KeyValuePair.Create(1, 2), new DictionaryEntry(1, 2), FinSucc(1), FSharpOption<int>.Some(1), new { A = 1 });

        static void Are(Form form, params object[] values) => Assert.All(values, value =>
        {
            var shape = TypeShape.OfValue(value);
            Assert.Equal((form, form is Form.Sequence or Form.Set or Form.Map, form is Form.Record), (shape.Form, shape.IsCollection, shape.Fields.Length > 0));
        });
    }

    [Fact]
    public void A_shape_says_whose_type_it_is_and_what_its_collection_promises()
    {
        Assert.Equal("LanguageExt Immutable", Facts(Seq1(1)).Replace(" Counted", "", StringComparison.Ordinal));
        Assert.Contains("Hashed Immutable", Facts(HashSet(1)));
        Assert.DoesNotContain("Hashed", Facts(Set(1)));
        Assert.Equal("Framework Counted", Facts(new System.Collections.Generic.HashSet<int>()));
        Assert.Equal("Framework Counted", Facts(Enumerable.Range(0, 2)));
        Assert.Equal("Framework Counted Immutable", Facts(ImmutableList<int>.Empty));
        Assert.Equal("Framework Counted Immutable", Facts(FrozenSet<int>.Empty));
        Assert.Equal("Framework FSharp Counted Immutable", Facts(SetModule.OfArray([1])));
        Assert.Equal("Framework Counted", Facts(new[] { ListModule.OfArray([1]) }));
        Assert.Equal("Counted", Facts(new[] { Seq1(1) }));
        Assert.Equal("FSharp", Facts(new Point(1)));
        Assert.Equal("", Facts(new { A = 1 }));
        Assert.All(
            [typeof(AtomSeq<int>), typeof(AtomQue<int>), typeof(AtomHashMap<int, int>), typeof(SpanArray<int>), typeof(VersionHashMap<int, int>)],
            type => Assert.False(TypeShape.Of(type).IsImmutable));
        Assert.Null(TypeShape.Of(typeof(IDisposable)).Equality);

        static string Facts(object value)
        {
            var shape = TypeShape.OfValue(value);
            (string Name, bool Holds)[] facts =
            [
                ("Framework", shape.IsFramework), ("LanguageExt", shape.IsLanguageExt), ("FSharp", shape.IsFSharp),
                ("Counted", shape.IsCounted), ("Hashed", shape.IsHashed), ("Immutable", shape.IsImmutable),
            ];
            return string.Join(' ', facts.Where(fact => fact.Holds).Select(fact => fact.Name));
        }
    }

    [Fact]
    public void A_choice_gives_its_case_and_its_content()
    {
        object[] choices =
        [
            Some(1), Option<int>.None, SomeUnsafe(1), Left<int, int>(1), Right<int, int>(2), default(Either<int, int>), LeftUnsafe<int, int>(1),
            FinSucc(1), FinFail<int>(Error.New("no")), default(Fin<int>), Success<string, int>(1), Fail<string, int>("no"), Fail<TString, string, int>("no"),
            new Result<int>(1), new Result<int>(new IOException("no")), default(Result<int>), new OptionalResult<int>(Some(1)),
        ];

        Assert.Equal(
            [
                "Some 1", "None ", "Some 1", "Left 1", "Right 2", "Bottom ", "Left 1", "Succ 1", "Fail no", "Bottom ", "Success 1", "Fail [no]", "Fail no",
                "Success 1", "Fail System.IO.IOException: no", "Bottom ", "Success Some(1)",
            ],
            choices.Select(choice => TypeShape.OfValue(choice).CaseOf(choice) is var (name, content) ? $"{name} {content?.GetValue(choice)}" : null));
        Assert.All(choices, choice => Assert.True(TypeShape.OfValue(choice).IsChoice));
        Assert.False(TypeShape.OfValue(Seq1(1)).IsChoice);
        Assert.False(TypeShape.OfValue(new Either(1)).IsChoice);
    }

    [Fact]
    public void An_FSharp_union_gives_its_case_and_its_fields_in_order()
    {
        object[] unions =
        [
            FSharpOption<int>.Some(1), FSharpValueOption<int>.None, FSharpResult<int, string>.NewOk(1), FSharpResult<int, string>.NewError("no"),
            FSharpChoice<int, int>.NewChoice2Of2(2), ListModule.OfArray([1]),
        ];

        Assert.Equal(
            ["Some: Value 1", "ValueNone: ", "Ok: ResultValue 1", "Error: ErrorValue no", "Choice2Of2: Item 2", "Cons: HeadOrDefault 1, TailOrNull []"],
            unions.Select(union => TypeShape.OfValue(union).UnionCase!(union) is var (name, fields)
                ? $"{name}: {string.Join(", ", fields.Select(field => $"{field.Name} {field.GetValue(union)}"))}"
                : null));
        Assert.Equal(typeof(FSharpChoice<int, int>), FSharpTypes.UnionOf(typeof(FSharpChoice<int, int>.Choice1Of2)));
        Assert.Null(TypeShape.Of(typeof(Point)).UnionCase);
    }

    [Fact]
    public void FSharps_types_are_known_by_their_attributes_and_their_assembly()
    {
        Assert.True(FSharpTypes.IsRecord(typeof(FSharpRef<int>)));
        Assert.True(FSharpTypes.IsRecord(typeof(Point)));
        Assert.False(FSharpTypes.IsRecord(typeof(FSharpOption<int>)));
        Assert.True(FSharpTypes.IsField(typeof(FSharpRef<int>).GetProperty("contents")!));
        Assert.False(FSharpTypes.IsField(typeof(FSharpRef<int>).GetProperty("Value")!));
        Assert.True(FSharpTypes.Is(typeof(FSharpOption<int>), "FSharpOption"));
        Assert.False(FSharpTypes.Is(typeof(FSharpOption<int>), "Unit"));
        Assert.False(FSharpTypes.Is(typeof(LanguageExt.Unit), "Unit"));
    }

    [Fact]
    public void Fields_have_their_names_in_source_with_a_base_types_first_and_an_effects_name_left_out()
    {
        Assert.Equal(["Size", "Depth"], Names(new Deep(1, 2)));
        Assert.Equal(["contents"], Names(new FSharpRef<int>(1)));
        Assert.Equal(["Min", "Max"], Names(new RandomRequest(1, 2)));

        static IEnumerable<string> Names(object value) => TypeShape.OfValue(value).Fields.Select(TypeShape.NameOf);
    }

    [Fact]
    public void Items_and_entries_are_read_from_any_collection()
    {
        Assert.Equal([1], TypeShape.Items(Some(1)));
        Assert.Equal([1], TypeShape.Items(ImmutableArray.Create(1)));
        Assert.Equal([2], TypeShape.Items(Enumerable.Range(1, 2).ToArray().AsMemory(1)));
        Assert.Empty(TypeShape.Items(default(ImmutableArray<int>)));
        Assert.All<object>(
            [Map((1, "a")), new Dictionary<int, string> { [1] = "a" }, new Hashtable { [1] = "a" }],
            map => Assert.Equal((1, "a"), TypeShape.Entry(TypeShape.Items(map).Single())));
    }

    [Fact]
    public void Only_a_Seq_that_makes_its_items_as_they_are_read_is_lazy()
    {
        object[] collections = [Seq(1, 2).Map(n => n), Seq(1, 2), Seq<int>(), default(Seq<int>), List(1)];

        Assert.Equal([true, false, false, false, false], collections.Select(each => TypeShape.OfValue(each).IsLazy(each)));
    }

    [Fact]
    public void A_method_is_hand_written_unless_the_compiler_or_the_runtime_supplies_it()
    {
        Type[] types = [typeof(Version), typeof(Memory), typeof(TypeShapeTests), typeof(KeyValuePair<int, int>)];

        Assert.Equal([true, false, false, false], types.Select(type => TypeShape.IsHandWritten(type.GetMethod(nameof(GetHashCode), []))));
    }

    private enum Own
    {
        Only,
    }

    private record Memory(int Size);

    private sealed record Either(int Size);

    private sealed record Deep(int Size, int Depth) : Memory(Size);

    /// <summary>Marked as F# marks a private record.</summary>
    [CompilationMapping(SourceConstructFlags.RecordType | SourceConstructFlags.NonPublicRepresentation)]
    private sealed record Point(int X);
}
