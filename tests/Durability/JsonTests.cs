using System.Collections.Immutable;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Ferp.Tests.FSharpStates;
using FsCheck;
using FsCheck.Xunit;
using LanguageExt.Common;
using Microsoft.FSharp.Collections;

namespace Ferp.Tests.Durability;

public partial class JsonTests
{
    [Property(Replay = "11,13", MaxTest = 50)]
    public async Task LanguageExts_types_come_back_equal((int, bool)[] pairs, NonNull<string>[] words, decimal? number)
    {
        var state = new Mixed(
            toMap(pairs.DistinctBy(pair => pair.Item1)),
            toHashMap(words.Select(word => word.Get).Distinct().Select(word => (word, toSeq(word.ToCharArray())))),
            toHashSet(pairs.Reverse()),
            Optional(number),
            number > 0 ? Right<int, int>(pairs.Length) : Left<int, int>(pairs.Length));

        Assert.Equal(state, (await Hosted.RoundTripAsync(state)).State);
    }

    [Property(Replay = "17,19", MaxTest = 50, EndSize = 20)]
    public async Task<bool> FSharp_records_and_unions_come_back_equal(FSharpMap<OrderId, Order> orders)
    {
        try
        {
            return orders.Equals((await Hosted.RoundTripAsync(orders)).State);
        }
        catch (UnstorableException refusal)
        {
            // Some null is the one value that has no JSON of its own.
            return refusal.Path.EndsWith(".Note", StringComparison.Ordinal) && orders.Any(entry => entry.Value.Note is { Value: null });
        }
    }

    [Fact]
    public async Task FSharp_values_have_the_shapes_that_the_manual_gives()
    {
        const string Shape = """
            {"Orders":[{"key":{"OrderId":{"Item":7}},"value":{"Payment":{"Split":{"Item1":{"Card":{"number":"42","expires":2030}},"Item2":"Unpaid"}},
            "Size":{"Exactly":{"litres":0.5}},"Note":"rush","Gift":null,"Answer":{"Some":{"Value":null}},"Done":{"Some":{"Value":null}},
            "Lines":[{"Item1":1,"Item2":true}],"Tags":[1,2],"Outcome":{"Error":{"ErrorValue":false}},"At":{"X":1,"Y":2},"Slot":"Free"}}],
            "Stock":{"tea":3},"Owner":{"Email":{"Item":"owner"}},"Safe":{"Code":9},"Opened":{"Year":2020}}
            """;

        Assert.Equal((Shape.ReplaceLineEndings(""), Examples.Shop), await Hosted.RoundTripAsync(Examples.Shop));
    }

    [Fact]
    public async Task Plain_data_that_is_not_equal_by_Equals_is_stored_and_computed_members_are_not()
    {
        var removed = new Dictionary<int, int[]> { [1] = [], [2] = [2] };
        removed.Remove(1);
        removed[3] = [3];
        var state = new Plain([1], [2], removed, ["a"], new Circle(1), new(5), new JsonObject { ["a"] = 1 }, new("http://localhost/a#b"), Error.New(new IOException("x")));
        _ = state.Cached.Square;

        var (json, _) = await Hosted.RoundTripAsync(state);

        Assert.StartsWith("""{"Bytes":"AQ==","List":[2],"Table":{"3":[3],"2":[2]},"Names":["a"],"Shape":{"$type":"circle","Radius":1},"Cached":{"Side":5},""", json);
    }

    [Fact]
    public async Task Choices_and_collections_with_the_usual_comparers_are_stored()
    {
        var choices = (FinSucc(1), FinFail<int>(Error.New(3, "no")), Success<string, int>(1), Fail<string, int>("no"));
        var tables = (new Dictionary<string, int>(StringComparer.Ordinal) { ["a"] = 1 }, new SortedSet<string> { "a" }, ImmutableSortedDictionary<int, int>.Empty.Add(1, 2));

        Assert.Equal(choices, (await Hosted.RoundTripAsync(choices)).State);
        Assert.Equal("""{"Item1":{"a":1},"Item2":["a"],"Item3":{"1":2}}""", (await Hosted.RoundTripAsync(tables)).Json);
    }

    [Fact]
    public async Task A_source_generated_context_is_the_only_resolver_when_one_is_given()
    {
        var state = new Box<Seq<Option<DayOfWeek>>>(Seq(Some(DayOfWeek.Monday), None));

        var stored = await Hosted.RoundTripAsync(state, options => options.Json.TypeInfoResolver = Context.Default);

        Assert.Equal(("""{"Value":["Monday",null]}""", state), stored);
        await Assert.ThrowsAsync<UnstorableException>(() => Hosted.RoundTripAsync(new Box<int>(1), options => options.Json.TypeInfoResolver = Context.Default));
    }

    [Fact]
    public async Task A_state_that_would_not_come_back_equal_is_refused_with_the_members_path()
    {
        await RefusedAsync("$.Value.secret", "another value", new Opaque(1));
        await RefusedAsync("$.Value.Name", "another value", new Entity(1).Renamed("lost"));
        await RefusedAsync("$.Value.Name", "another value", (Lenient)new Lenient(1).Renamed("lost"));
        await RefusedAsync("$.Value.Scratch", "another value", new Ignored { Scratch = 1 });
        await RefusedAsync("$.Value[1]", "is a Dog, and would come back as a Pet", Seq(new Pet(), new Dog(3)));
        await RefusedAsync("$.Value[rex].Value", "is a Dog", Map(("rex", new Box<Option<Pet>>(new Dog(3)))));
        await RefusedAsync("$.Value", "would come back as a JsonElement", (object)5);
        await RefusedAsync("$.Value[0]", "another value", ImmutableStack.Create(1, 2));
        await RefusedAsync("$.Value", "without its comparer", new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase));
        await RefusedAsync("$.Value", "without its comparer", new SortedSet<int>(Comparer<int>.Create((a, b) => b.CompareTo(a))) { 1, 2 });
        await RefusedAsync("$.Value", "without its comparer", new SortedDictionary<string, int>(StringComparer.Ordinal));
        await RefusedAsync("$.Value", "could not be written", default(ImmutableArray<int>));
        await RefusedAsync("$.Value.lines", "another value", new Aggregate(1).With(5));
        await RefusedAsync("$.Value.Title", "another value", new Titled { Title = "lost" });
        await RefusedAsync("$.Value[k][0].Value", "[JsonDerivedType]", HashMap(("k", Seq1(new Box<IComparable>(1)))));
        await RefusedAsync("$.Value[0].Value", "could not be written", Seq1(Some(new Box<Func<int>>(() => 1))));
        await RefusedAsync("$.Value[1].callback", "could not be read back", Examples.Hooks);
        await RefusedAsync("$.Value", "could not be written", Try(1));
    }

    [Fact]
    public async Task A_state_that_is_endless_circular_or_too_large_is_refused()
    {
        var ring = new Link();
        ring.Next = ring;

        await RefusedAsync("$.Value.Next", "cycle", ring);
        await RefusedAsync("$", "over 100000 bytes, the limit that MaxBytes sets", Enumerable.InfiniteSequence(0, 0));
        await RefusedAsync("$", "over 100000 bytes", new string('x', 100_000));
    }

    private static async Task RefusedAsync<T>(string path, string problem, T value)
    {
        var storage = new FakeStorage();

        var refusal = await Assert.ThrowsAsync<UnstorableException>(
            () => Hosted.StartAsync(new App<Box<T>>(new(value)), storage, options => options.MaxBytes = 100_000));

        Assert.Equal(path, refusal.Path);
        Assert.Contains(problem, refusal.Message);
        Assert.Null(storage.Stored);
    }

    public sealed record Box<T>(T Value);

    private sealed record Mixed(
        Map<int, bool> Map, HashMap<string, Seq<char>> Words, LanguageExt.HashSet<(int, bool)> Set, Option<decimal> Number, Either<int, int> Side);

    private sealed record Plain(
        byte[] Bytes, IReadOnlyList<int> List, Dictionary<int, int[]> Table, ImmutableHashSet<string> Names, Shape Shape, Cached Cached, JsonNode Node, Uri Url, Error Error)
    {
        public int Computed => throw new InvalidOperationException($"{Url} is not to be computed.");
    }

    [JsonDerivedType(typeof(Circle), "circle")]
    private abstract record Shape;

    private sealed record Circle(int Radius) : Shape;

    private sealed record Cached(int Side)
    {
        private int? known;

        public int Square => known ??= Side * Side;

        public bool Equals(Cached? other) => Side == other?.Side;

        public override int GetHashCode() => Side;
    }

    private sealed record Aggregate(int Id)
    {
        private readonly List<int> lines = [];

        public Aggregate With(int line)
        {
            lines.Add(line);
            return this;
        }

        public bool Equals(Aggregate? other) => Id == other?.Id;

        public override int GetHashCode() => Id;
    }

    private sealed record Lenient(int Id) : Entity(Id);

    private record Entity(int Id)
    {
        public string Name { get; private set; } = "";

        public Entity Renamed(string name) => this with { Name = name };

        public virtual bool Equals(Entity? other) => Id == other?.Id;

        public override int GetHashCode() => Id;
    }

    private sealed class Opaque(int secret)
    {
        public Opaque()
            : this(0)
        {
        }

        public override string ToString() => $"{secret}";
    }

    private sealed record Ignored
    {
        [JsonIgnore]
        public int Scratch { get; init; }
    }

    private record Pet;

    private sealed record Dog(int Tricks) : Pet;

    private sealed class Titled : List<int>
    {
        public string? Title { get; set; }
    }

    private sealed class Link
    {
        public Link? Next { get; set; }
    }

    [JsonSerializable(typeof(Box<Seq<Option<DayOfWeek>>>))]
    private sealed partial class Context : JsonSerializerContext;
}
