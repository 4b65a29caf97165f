namespace Ferp.Tests.Json;

/// <summary>The stored format. A change here breaks data that users have on disk.</summary>
public class Shapes
{
    private static void Pin<T>(T value, string json)
    {
        Assert.Equal(json, Encode(value));
        Same(value, Decode<T>(json));
    }

    [Fact]
    public void A_collection_is_an_array()
    {
        Pin(Seq(2, 1), "[2,1]");
        Pin(List(2, 1), "[2,1]");
        Pin(Array(2, 1), "[2,1]");
        Pin(Set(2, 1), "[1,2]");
        Pin(HashSet(1), "[1]");
        Pin(new[] { Seq1(1) }.ToSeq(), "[[1]]");
        Assert.Equal("[[1]]", Encode(new[] { Seq1(1) }));
    }

    [Fact]
    public void A_queue_and_a_stack_begin_with_the_item_that_leaves_next()
    {
        Pin(Que<int>.Empty.Enqueue(1).Enqueue(2), "[1,2]");
        Pin(Stck<int>.Empty.Push(1).Push(2), "[2,1]");
    }

    [Fact]
    public void A_collection_that_was_never_assigned_is_empty()
    {
        Assert.All(
            [Encode(default(Seq<int>)), Encode(default(Lst<int>)), Encode(default(Arr<int>)), Encode(default(Que<int>)), Encode(default(Stck<int>)), Encode(default(Set<int>))],
            json => Assert.Equal("[]", json));
        Pin(default(HashMap<string, int>), "{}");
        Pin(default(Map<int, int>), "[]");
    }

    [Fact]
    public void A_map_with_string_keys_is_an_object()
    {
        Pin(Map(("b", 2), ("a", 1)), """{"a":1,"b":2}""");
        Pin(HashMap(("$id", 1)), """{"$id":1}""");
        Pin(HashMap(("a", (string?)null)), """{"a":null}""");
    }

    [Fact]
    public void Any_other_map_is_an_array_of_entries()
    {
        Pin(Map((1, "a")), """[{"key":1,"value":"a"}]""");
        Pin(HashMap((new Point(1, 2), true)), """[{"key":{"X":1,"Y":2},"value":true}]""");
        Same(Map((1, "a")), Decode<Map<int, string>>("""[{"value":"a","key":1}]"""));
    }

    [Fact]
    public void An_option_is_null_or_its_value_and_nests_in_an_array()
    {
        Pin(Option<int>.None, "null");
        Pin(Some("a"), "\"a\"");
        Pin(Some(unit), "{}");
        Pin(Option<Option<int>>.None, "null");
        Pin(Some(Option<int>.None), "[null]");
        Pin(Some(Some(1)), "[1]");
        Pin(Some(Some(Option<int>.None)), "[[null]]");
    }

    [Fact]
    public void A_choice_is_an_object_that_names_its_case()
    {
        Pin(Either<int, int>.Left(1), """{"left":1}""");
        Pin(Either<int, Option<int>>.Right(Option<int>.None), """{"right":null}""");
        Pin(FinSucc(1), """{"value":1}""");
        Pin(FinFail<int>(Error.New(7, "no")), """{"error":{"kind":"expected","code":7,"message":"no"}}""");
        Pin(Success<string, int>(1), """{"value":1}""");
        Pin(Fail<string, int>(Seq("a", "b")), """{"errors":["a","b"]}""");
        Pin(Validation<TString, string, int>.Success(1), """{"value":1}""");
        Pin(Validation<TString, string, int>.Fail("ab"), """{"errors":"ab"}""");
    }

    [Fact]
    public void An_error_keeps_its_kind_code_message_and_causes()
    {
        const string Inner = """{"kind":"expected","code":0,"message":"b"}""";
        Pin(Error.New(1, "a", Error.New("b")), $$"""{"kind":"expected","code":1,"message":"a","inner":{{Inner}}}""");
        Pin(Error.New("b") + Error.New("b"), $$"""{"kind":"many","errors":[{{Inner}},{{Inner}}]}""");
        Pin<Error>(new Exceptional("c", 3), """{"kind":"exceptional","code":3,"message":"c"}""");
    }

    [Fact]
    public void An_exception_leaves_only_its_code_and_message()
    {
        var json = Encode(Error.New(new IOException("full", 28)));
        Assert.Equal("""{"kind":"exceptional","code":28,"message":"full"}""", json);
        Assert.True(Decode<Error>(json).IsExceptional);
    }

    [Fact]
    public void Options_shape_the_values_inside_and_never_the_keys_or_the_case_names()
    {
        var web = new JsonSerializerOptions(JsonSerializerDefaults.Web) { DictionaryKeyPolicy = JsonNamingPolicy.CamelCase }.AddLanguageExt().AddLanguageExt();
        Assert.Single(web.Converters);
        Assert.Equal("""{"Home":{"right":{"x":1,"y":2}}}""", JsonSerializer.Serialize(Map(("Home", Right<int, Point>(new(1, 2)))), web));
        Same(Seq(1, 2), JsonSerializer.Deserialize<Seq<int>>("""["1",2]""", web));
    }
}
