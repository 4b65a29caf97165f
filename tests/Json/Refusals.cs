namespace Ferp.Tests.Json;

public class Refusals
{
    private static readonly JsonSerializerOptions InPieces = new(Plain) { DefaultBufferSize = 1 };

    public sealed record Holder<T>(T Member);

    public sealed record OutOfStock(string Sku) : Expected("Out of stock", 409);

    [Theory]
    [InlineData(typeof(Seq<int>), "null", "Seq<Int32> must be an array")]
    [InlineData(typeof(Seq<int>), """[1,"x"]""", "System.Int32")]
    [InlineData(typeof(Map<string, int>), "[{}]", "must be an object")]
    [InlineData(typeof(Map<int, int>), "[{}]", "must be an array of")]
    [InlineData(typeof(Map<int, int>), "[1]", "must be an array of")]
    [InlineData(typeof(Map<int, int>), """[{"key":1}]""", "must be an array of")]
    [InlineData(typeof(Map<int, int>), """[{"key":1,"key":1}]""", "must be an array of")]
    [InlineData(typeof(Map<int, int>), """[{"key":1,"value":1,"more":1}]""", "must be an array of")]
    [InlineData(typeof(HashMap<Point, int>), """[{"key":null,"value":1}]""", "key cannot be null")]
    [InlineData(typeof(HashMap<string, int>), """{"a":1,"a":2}""", "'a' twice")]
    [InlineData(typeof(Map<OrdStringOrdinalIgnoreCase, string, int>), """{"a":1,"A":2}""", "'A' twice")]
    [InlineData(typeof(Option<Option<int>>), "[1,2]", "an array of one item")]
    [InlineData(typeof(Either<int, int>), "[{}]", "one member")]
    [InlineData(typeof(Either<int, int>), """{"left":1,"right":2}""", "one member")]
    [InlineData(typeof(Either<int, string>), """{"right":null}""", "cannot be null")]
    [InlineData(typeof(Fin<int>), """{"error":{"kind":"expected"}}""", "Error must be")]
    [InlineData(typeof(Expected), """{"kind":"many","errors":[]}""", "Declare the member as Error")]
    [InlineData(typeof(Map<int, int>), "{}", "must be an array of")]
    [InlineData(typeof(Either<int, int>), "{}", "\"right\" or \"left\"")]
    [InlineData(typeof(Fin<int>), "{}", "\"value\" or \"error\"")]
    [InlineData(typeof(Validation<string, int>), "{}", "\"value\" or \"errors\"")]
    [InlineData(typeof(Validation<LanguageExt.ClassInstances.TString, string, int>), "{}", "\"value\" or \"errors\"")]
    [InlineData(typeof(Fin<string>), """{"value":null}""", "The value in an Either, a Fin or a Validation cannot be null")]
    [InlineData(typeof(Error), "{}", """{"kind": "many", "errors": [...]}""")]
    [InlineData(typeof(Option<Option<int>?>), "1", "an array of one item")]
    [InlineData(typeof(Unit), """{"a":1}""", "must be {}")]
    public void Misshapen_json_is_refused_with_its_path(Type type, string json, string message)
    {
        var refusal = Assert.Throws<JsonException>(() => JsonSerializer.Deserialize($$"""{"Member":{{json}}}""", typeof(Holder<>).MakeGenericType(type), Plain));
        Assert.Contains(message, refusal.Message);
        Assert.Equal("$.Member", refusal.Path);
    }

    [Fact]
    public void The_message_carries_the_path_on_through_the_containers()
    {
        var refusal = Assert.Throws<JsonException>(() => Decode<Holder<Map<string, Seq<Point>>>>("""{"Member":{"tea":[{"X":1},{"X":"x"}]}}"""));

        Assert.Equal("$.Member", refusal.Path);
        Assert.EndsWith("Inside the container at: [tea][1].X", refusal.Message);
    }

    [Fact]
    public async Task A_maps_entries_are_read_from_a_stream_in_small_pieces_with_their_members_in_any_order()
    {
        using var stream = new MemoryStream("""{"Member":[{"value":{"X":1,"Y":2},"key":3},{"key":4,"value":{"X":5,"Y":6}}],"After":"a long tail that is yet to be read"}"""u8.ToArray());

        var read = await JsonSerializer.DeserializeAsync<Holder<Map<int, Point>>>(stream, InPieces);

        Same(Map((3, new Point(1, 2)), (4, new Point(5, 6))), read!.Member);
    }

    [Fact]
    public void A_lazy_sequence_is_refused_one_item_past_the_limit()
    {
        var evaluated = 0;
        var endless = Enumerable.Range(0, int.MaxValue).Select(_ => ++evaluated).ToSeq();

        var refusal = Assert.Throws<JsonException>(() => Encode(new Holder<Seq<int>>(endless)));

        Assert.Contains("more than 1,000,000 items, and may be endless. Cut it short with Take", refusal.Message);
        Assert.Equal("$.Member", refusal.Path);
        Assert.Equal(1_000_001, evaluated);
        Assert.EndsWith(",1000000]", Encode(endless.Take(1_000_000)));
    }

    [Fact]
    public void A_value_that_could_not_come_back_is_not_written()
    {
        Assert.Contains("neither of its cases", Assert.Throws<JsonException>(() => Encode(default(Either<int, int>))).Message);
        Assert.Contains("neither of its cases", Assert.Throws<JsonException>(() => Encode(default(Fin<int>))).Message);
        Assert.Contains("read back as None", Assert.Throws<JsonException>(() => Encode(Some(Decode<JsonElement>("null")))).Message);
    }

    [Fact]
    public void A_type_with_no_json_form_is_named()
    {
        Assert.Contains("EitherUnsafe<Int32, Int32> has no JSON form", Assert.Throws<NotSupportedException>(() => Encode(RightUnsafe<int, int>(1))).Message);
        Assert.Contains("or add a converter for it", Assert.Throws<NotSupportedException>(() => Encode(Try(1))).Message);
        Assert.Contains("OutOfStock has no JSON form", Assert.Throws<NotSupportedException>(() => Encode(new OutOfStock("a"))).Message);
    }

    [Fact]
    public void Nesting_past_the_depth_limit_is_refused()
    {
        var deep = Enumerable.Range(0, 5_000).Aggregate(Error.New("root"), (inner, code) => Error.New(code, "outer", inner));
        Assert.Throws<JsonException>(() => Encode(deep));
        Assert.Throws<JsonException>(() => Decode<Error>(string.Concat(Enumerable.Repeat("""{"inner":""", 5_000))));
    }
}
