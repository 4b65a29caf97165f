using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Ferp.Tests.FSharpStates;

namespace Ferp.Tests.Durability;

/// <summary>Each test runs with contracts from reflection, and with generated ones.</summary>
public abstract partial class NewMemberTests(IJsonTypeInfoResolver? resolver)
{
    private const string Old = """{"Amount":5}""";

    [Fact]
    public async Task A_new_member_gets_its_default()
    {
        Assert.Equal(new(5), await RestoreAsync<Positional>(Old));
        Assert.Equal(new(5), await RestoreAsync<PositionalStruct>(Old));
        Assert.Equal(new(5), await RestoreAsync<MutableStruct>(Old));
        Assert.Equal(new(5), await RestoreAsync<Initialised>(Old));
        Assert.Equal(new(5), await RestoreAsync<PlainStruct>(Old));
        Assert.Equal(new(5), await RestoreAsync<ConstructedStruct>(Old));
        Assert.Equal(new() { Amount = 5 }, await RestoreAsync<ParameterlessStruct>(Old));
        Assert.Equal(new() { Amount = 5 }, await RestoreAsync<Nominal>(Old));
        Assert.Equal(new() { Amount = 5 }, await RestoreAsync<BareStruct>(Old));
    }

    [Fact]
    public async Task A_new_member_gets_its_default_inside_containers_and_cases()
    {
        var state = await RestoreAsync<Nested>(
            $$"""{"Map":{"a":[{{Old}}]},"Keys":[{"key":{{Old}},"value":{"right":{{Old}} } }],"Maybe":{{Old}},"Cases":[{"$type":"cash","Amount":5}]}""");

        Assert.Equal(new(5), state.Map["a"].Single().Single());
        Assert.Equal(new(5), (Initialised)state.Keys[new(5)]);
        Assert.Equal(new(5), state.Maybe);
        Assert.Equal([new Cash(5)], state.Cases);
    }

    [Fact]
    public async Task A_new_member_with_no_default_stops_the_start()
    {
        await RefusedAsync<NoDefault>(Old, "'Currency'");
        await RefusedAsync<NoDefaultStruct>(Old, "'Currency'");
        await RefusedAsync<Initialised>("{}", "'Amount'");
        await RefusedAsync<Nominal>("{}", "'Amount'");
        await RefusedAsync<FactoryStruct>(Old, "'Rate'");
        await RefusedAsync<(int, string)>("""{"Item1":5}""", "'Item2'");
        await RefusedAsync<Form>(Old, "'Currency'");
        await RefusedAsync<Point>("""{"X":1}""", "X, Y");
    }

    [Fact]
    public async Task Stored_data_whose_member_can_no_longer_be_set_stops_the_start()
    {
        await RefusedAsync<Computed>("""{"Amount":5,"Total":7}""", "at $.Total");
        await RefusedAsync<Computed>("""{"Amount":5,"Scratch":7}""", "at $.Scratch");
    }

    [Fact]
    public async Task A_stored_zero_is_kept_and_no_constructor_is_run_over_it()
    {
        Assert.Equal(default, await RestoreAsync<PlainStruct>("""{"Amount":0,"Doubled":0,"Currency":null}"""));
        Assert.Equal(new(5) { Limit = 0, Note = null }, await RestoreAsync<Initialised>("""{"Amount":5,"Limit":0,"Currency":"EUR","Note":null}"""));
    }

    [Fact]
    public async Task A_member_that_is_left_out_when_zero_is_still_zero()
    {
        Assert.Equal(new(5, null, 0), await RestoreAsync<SparseStruct>(Old));
        Assert.Equal(default, await RestoreAsync<PositionalStruct>("{}", JsonIgnoreCondition.WhenWritingDefault));
        Assert.Equal(new(5, null!, 1m, null), await RestoreAsync<PositionalStruct>(Old, JsonIgnoreCondition.WhenWritingNull));

        // By reflection, a null Note was never storable. A generated contract stored it, by leaving it out.
        Assert.Equal(new(5) { Note = resolver is null ? "none" : null }, await RestoreAsync<Initialised>(Old, JsonIgnoreCondition.WhenWritingNull));
    }

    [Fact]
    public async Task Callbacks_and_extension_data_see_a_built_object()
    {
        var state = await RestoreAsync<Hooked>("""{"A":1,"Amount":5,"B":2}""");

        Assert.Equal(("before 5 after 100", "A B"), (state.Log, string.Join(' ', state.Rest!.Keys)));
    }

    [Fact]
    public async Task Preserved_references_and_members_that_are_filled_in_place_come_back()
    {
        var shared = await Hosted.RestoreAsync<(Initialised, Initialised, PositionalStruct)>(
            $$"""{"Item1":{"Amount":5,"$id":"1"},"Item2":{"$ref":"1"},"Item3":{{Old}} }""",
            options => (options.Json.TypeInfoResolver, options.Json.ReferenceHandler) = (resolver, ReferenceHandler.Preserve));

        Assert.Equal((new(5), new(5), new(5)), shared);
        Assert.Same(shared.Item1, shared.Item2);
        Assert.Equal([7], (await RestoreAsync<Shelf>("""{"Tray":{"Items":[7]}}""")).Tray.Items);
    }

    private Task<T> RestoreAsync<T>(string json, JsonIgnoreCondition leftOut = JsonIgnoreCondition.Never) =>
        Hosted.RestoreAsync<T>(json, options => (options.Json.TypeInfoResolver, options.Json.DefaultIgnoreCondition) = (resolver, leftOut));

    private async Task RefusedAsync<T>(string json, string message) =>
        Assert.Contains(message, (await Assert.ThrowsAsync<StorageException>(() => RestoreAsync<T>(json))).Message);

    public sealed class ByReflection() : NewMemberTests(null);

    public sealed class Generated() : NewMemberTests(Contracts.Default);

    internal sealed record Positional(decimal Amount, string Currency = "EUR");

    internal readonly record struct PositionalStruct(decimal Amount, string Currency = "EUR", decimal Rate = 1m, DayOfWeek? Day = DayOfWeek.Friday, Guid Id = default);

    internal record struct MutableStruct(decimal Amount)
    {
        public int Limit { get; set; } = 100;
    }

    internal sealed record Initialised(decimal Amount, DayOfWeek? Day = DayOfWeek.Friday)
    {
        public int Limit { get; init; } = 100;

        public string Currency { get; init; } = "EUR";

        public string? Note { get; init; } = "none";
    }

    internal struct PlainStruct(decimal amount)
    {
        public decimal Amount = amount;
        public decimal Doubled = amount * 2;
        public string Currency = "EUR";
    }

    [method: JsonConstructor]
    internal readonly record struct ConstructedStruct(decimal Amount, string Currency = "EUR")
    {
        public int Limit { get; init; } = 100;
    }

    internal readonly record struct ParameterlessStruct()
    {
        public decimal Amount { get; init; }

        public int Limit { get; init; } = 100;
    }

    internal record struct BareStruct
    {
        public decimal Amount { get; set; }

        public int Count { get; set; }
    }

    internal sealed record Nominal
    {
        public required decimal Amount { get; init; }

        [JsonPropertyName("most")]
        public int Limit { get; init; } = 100;
    }

    internal sealed record NoDefault(decimal Amount, string Currency);

    internal readonly record struct NoDefaultStruct(decimal Amount, string Currency);

    internal struct FactoryStruct(int cents)
    {
        public decimal Amount = cents / 100m;
        public decimal Rate = 1;
    }

    internal readonly record struct SparseStruct(
        decimal Amount,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? Currency = "EUR",
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] int Limit = 100,
        int Added = 3);

    internal sealed record Computed(decimal Amount)
    {
        public decimal Total => Amount * 2;

        [JsonIgnore]
        public int Scratch { get; set; }
    }

    internal sealed record Hooked(decimal Amount) : IJsonOnDeserializing, IJsonOnDeserialized
    {
        public int Limit { get; init; } = 100;

        public string Log { get; set; } = "";

        [JsonExtensionData]
        public Dictionary<string, JsonElement>? Rest { get; set; }

        public void OnDeserializing() => Log = $"before {Amount}";

        public void OnDeserialized() => Log = Log.Contains("after", StringComparison.Ordinal) ? Log : $"{Log} after {Limit}";
    }

    [JsonObjectCreationHandling(JsonObjectCreationHandling.Populate)]
    internal record struct Tray(List<int> Items);

    [JsonObjectCreationHandling(JsonObjectCreationHandling.Populate)]
    internal sealed class Shelf
    {
        public Tray Tray { get; set; } = new([]);
    }

    [JsonDerivedType(typeof(Cash), "cash")]
    internal abstract record Tender
    {
        public string Till { get; init; } = "north";
    }

    internal sealed record Cash(decimal Amount) : Tender;

    internal sealed record Nested(
        HashMap<string, Seq<Option<PositionalStruct>>> Map, HashMap<PositionalStruct, Either<int, Initialised>> Keys, PositionalStruct? Maybe, Tender[] Cases);

    [JsonSourceGenerationOptions(IncludeFields = true)]
    [JsonSerializable(typeof((Positional, MutableStruct, PlainStruct, ConstructedStruct, ParameterlessStruct, BareStruct, Nominal)))]
    [JsonSerializable(typeof((NoDefault, NoDefaultStruct, FactoryStruct, SparseStruct, Computed, Hooked, Nested)))]
    [JsonSerializable(typeof(((int, string), Form, Point, Shelf, (Initialised, Initialised, PositionalStruct))))]
    private sealed partial class Contracts : JsonSerializerContext;
}
