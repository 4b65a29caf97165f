using System.Collections.Immutable;
using System.Text.Json;
using System.Text.Json.Serialization;
using Ferp.Tests.FSharpStates;

namespace Ferp.Tests.Durability;

public partial class TypedKeyTests
{
    [Fact]
    public async Task A_typed_id_is_a_key_in_every_sort_of_dictionary_with_one_shape()
    {
        await StoredEverywhereAsync(new StructId(Guid.Empty), new StructId(Guid.AllBitsSet), """{"Value":"00000000-0000-0000-0000-000000000000"}""");
        await StoredEverywhereAsync(new ClassId("a"), new ClassId("b"), """{"Value":"a"}""");
        await StoredEverywhereAsync(OrderId.NewOrderId(1), OrderId.NewOrderId(2), """{"OrderId":{"Item":1}}""");
        await StoredEverywhereAsync((1, "a"), (1, "b"), """{"Item1":1,"Item2":"a"}""");
        await StoredEverywhereAsync(new Converted(1), new Converted(2), "1");
    }

    [Fact]
    public async Task Keys_that_can_be_member_names_still_are()
    {
        Assert.Equal("""{"Monday":1}""", await JsonAsync(DayOfWeek.Monday));
        Assert.Equal("""{"2030-01-02":1}""", await JsonAsync(new DateOnly(2030, 1, 2)));
        Assert.Equal("""{"n7":1}""", await JsonAsync(new Named(7)));

        static async Task<string> JsonAsync<TKey>(TKey key)
            where TKey : notnull => (await Hosted.RoundTripAsync(ImmutableDictionary<TKey, int>.Empty.Add(key, 1))).Json;
    }

    [Fact]
    public async Task An_empty_object_is_an_empty_dictionary() => Assert.Empty(await Hosted.RestoreAsync<ImmutableDictionary<ClassId, int>>("{}"));

    [Theory]
    [InlineData("""{"a":1}""", "at $. ")]
    [InlineData("""[{"key":{"Value":"a"},"value":1},{"key":{"Value":"a"},"value":2}]""", "twice")]
    [InlineData("""[{"key":null,"value":1}]""", "key cannot be null")]
    [InlineData("""[{"key":{"Value":1},"value":1}]""", "at $[0].key.Value. ")]
    [InlineData("""[{"key":{"Value":"a"},"value":"x"}]""", "at $[ClassId { Value = a }]. ")]
    public async Task Entries_that_do_not_fit_are_refused(string json, string problem) =>
        Assert.Contains(problem, (await Assert.ThrowsAsync<StorageException>(() => Hosted.RestoreAsync<Dictionary<ClassId, int>>(json))).Message);

    [Fact]
    public async Task A_generated_context_stores_them_too()
    {
        var state = new Dictionary<ClassId, int> { [new("a")] = 1 };

        Assert.Equal(state, (await Hosted.RoundTripAsync(state, options => options.Json.TypeInfoResolver = TypedKeyJson.Default)).State);
    }

    private static async Task StoredEverywhereAsync<TKey>(TKey first, TKey second, string key)
        where TKey : notnull
    {
        var both = new Dictionary<TKey, int> { [first] = 1, [second] = 2 };
        var pairs = both.Select(entry => (entry.Key, entry.Value)).ToArray();
        var state = new Tables<TKey>(both, both, both.ToImmutableDictionary(), toHashMap(pairs), new(both), both.ToImmutableSortedDictionary(), toMap(pairs));

        var (json, copy) = await Hosted.RoundTripAsync(state);

        Assert.Equal(7, json.Split($$"""{"key":{{key}},"value":1}""").Length - 1);
        Assert.Equal((2, 1, 2), (copy.Hashed.Count, copy.Hashed[first], copy.Hashed[second]));
        Assert.Equal((2, 1, 2), (copy.Ordered.Count, copy.Ordered[first], copy.Ordered[second]));
        Assert.All<IReadOnlyDictionary<TKey, int>>([copy.Plain, copy.Read, copy.Immutable, copy.Sorted, copy.ImmutableSorted], each => Assert.Equal((2, 1, 2), (each.Count, each[first], each[second])));
    }

    private sealed record Tables<TKey>(
        Dictionary<TKey, int> Plain, IReadOnlyDictionary<TKey, int> Read, ImmutableDictionary<TKey, int> Immutable, HashMap<TKey, int> Hashed,
        SortedDictionary<TKey, int> Sorted, ImmutableSortedDictionary<TKey, int> ImmutableSorted, Map<TKey, int> Ordered)
        where TKey : notnull;

    private record struct StructId(Guid Value) : IComparable<StructId>
    {
        public readonly int CompareTo(StructId other) => Value.CompareTo(other.Value);
    }

    private sealed record ClassId(string Value) : IComparable<ClassId>
    {
        public int CompareTo(ClassId? other) => string.CompareOrdinal(Value, other?.Value);
    }

    [JsonConverter(typeof(AsNumber))]
    private sealed record Converted(int Value) : IComparable<Converted>
    {
        public int CompareTo(Converted? other) => Value.CompareTo(other?.Value);
    }

    [JsonConverter(typeof(AsName))]
    private sealed record Named(int Value);

    private sealed class AsNumber : JsonConverter<Converted>
    {
        public override Converted Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => new(reader.GetInt32());

        public override void Write(Utf8JsonWriter writer, Converted value, JsonSerializerOptions options) => writer.WriteNumberValue(value.Value);
    }

    private sealed class AsName : JsonConverter<Named>
    {
        public override Named Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => new(reader.GetInt32());

        public override void Write(Utf8JsonWriter writer, Named value, JsonSerializerOptions options) => writer.WriteNumberValue(value.Value);

        public override Named ReadAsPropertyName(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => new(reader.GetString()![1] - '0');

        public override void WriteAsPropertyName(Utf8JsonWriter writer, Named value, JsonSerializerOptions options) => writer.WritePropertyName($"n{value.Value}");
    }

    [JsonSerializable(typeof(Dictionary<ClassId, int>))]
    private sealed partial class TypedKeyJson : JsonSerializerContext;
}
