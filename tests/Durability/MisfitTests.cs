using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Ferp.Tests.FSharpStates;
using LanguageExt.Common;
using Microsoft.FSharp.Collections;
using static Ferp.Tests.Durability.JsonTests;

namespace Ferp.Tests.Durability;

public class MisfitTests
{
    [Fact]
    public async Task A_misfit_names_its_full_path()
    {
        await RefusedAsync<Map<string, Seq<Option<Line>>>>("""{"tea":[null,{"Count":"x"}]}""", "[tea][1].Count");
        await RefusedAsync<HashMap<int, List<Line>>>("""[{"value":[{"Count":1,"Old":1}],"key":7}]""", "[7][0].Old");
        await RefusedAsync<HashMap<Line, int>>("""[{"key":{"Count":1},"value":1},{"key":{"Count":[]},"value":1}]""", "[1].key.Count");
        await RefusedAsync<Dictionary<string, Either<int, Lst<Line>>>>("""{"tea":{"right":[{}]}}""", ".tea.right[0]");
        await RefusedAsync<Validation<Line, int>>("""{"errors":[{"Count":null}]}""", ".errors[0].Count");
        await RefusedAsync<Fin<int>>("""{"error":{"kind":"many","errors":[{"kind":"expected","code":1,"message":"","inner":{}}]}}""", ".error.errors[0].inner");
        await RefusedAsync<Map<string, Box<(int, int)>>>("""{"tea":{"Value":{"Item1":1}}}""", "[tea].Value");
        await RefusedAsync<FSharpMap<int, Payment>>(
            """[{"key":7,"value":{"Split":{"Item1":"Unpaid","Item2":{"Card":{"number":"4","expires":"x"}}}}}]""", "[7].Split.Item2.Card.expires");
        await RefusedAsync<FSharpMap<string, Payment>>("""{"tea":{"Card":{}}}""", ".tea.Card");
    }

    [Fact]
    public async Task A_case_with_no_discriminator_and_a_constructor_that_throws_have_paths_too()
    {
        await RefusedAsync<Map<string, Box<Shape>>>("""{"tea":{"Value":{"Radius":1}}}""", "[tea].Value", "discriminator");
        await RefusedAsync<Map<string, Line[]>>("""{"tea":[{"Count":1},{"Count":-1}]}""", "[tea][1]", "A count cannot be negative.");
    }

    [Fact]
    public Task A_misfit_at_the_limit_of_depth_has_its_path() => RefusedAsync<Chain>(
        $"{string.Concat(Enumerable.Repeat("""{"Next":""", 250))}1{new string('}', 250)}", string.Concat(Enumerable.Repeat(".Next", 250)));

    [Fact]
    public async Task A_misfit_after_a_migration_says_that_it_ran()
    {
        var refusal = await Assert.ThrowsAsync<StorageException>(
            () => Hosted.RestoreAsync<Seq<Line>>("[1]", options => (options.Version, options.Migrations[1]) = (2, json => json)));

        Assert.Contains("at $[0]. It has been left as it is. That is after the migration from version 1 to 2 ran.", refusal.Message);
    }

    [Fact]
    public async Task The_order_of_members_in_migrated_JSON_does_not_matter()
    {
        var state = (HashMap((1, Seq1<Shape>(new Circle(2)))), (Shape)new Circle(3), Error.New(4, "outer", Error.New(5, "inner")), Examples.Shop);
        var (json, _) = await Hosted.RoundTripAsync(state);

        Assert.Equal(state, await Hosted.RestoreAsync<(HashMap<int, Seq<Shape>>, Shape, Error, Shop)>(
            json, options => (options.Version, options.Migrations[1]) = (2, node => Reversed(node)!)));

        static JsonNode? Reversed(JsonNode? node) => node switch
        {
            JsonObject members => new JsonObject(members.Reverse().Select(member => KeyValuePair.Create(member.Key, Reversed(member.Value)))),
            JsonArray items => new JsonArray([.. items.Select(Reversed)]),
            _ => node?.DeepClone(),
        };
    }

    private static async Task RefusedAsync<T>(string json, string path, string problem = "")
    {
        var refusal = await Assert.ThrowsAsync<StorageException>(() => Hosted.RestoreAsync<Box<T>>($$"""{"Value":{{json}} }"""));

        Assert.Contains($" at $.Value{path}. It has been left as it is. No migration ran.", refusal.Message);
        Assert.Contains(problem, refusal.Message);
        Assert.DoesNotContain("Path: ", refusal.Message);
    }

    private sealed record Line(int Count)
    {
        public int Count { get; } = Count >= 0 ? Count : throw new ArgumentException("A count cannot be negative.");
    }

    private sealed record Chain(Option<Chain> Next);

    [JsonDerivedType(typeof(Circle), "circle")]
    private abstract record Shape;

    private sealed record Circle(int Radius) : Shape;
}
