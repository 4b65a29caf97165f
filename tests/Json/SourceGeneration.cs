using System.Text.Json.Serialization;

namespace Ferp.Tests.Json;

public sealed record Everything(
    Seq<Point> Path,
    Map<string, decimal> Prices,
    HashMap<Guid, Lst<long>> Orders,
    Option<Option<short>> Limit,
    Either<byte, double> Reading,
    Validation<Error, bool> Checked,
    Fin<DateOnly> Due);

[JsonSerializable(typeof(Everything))]
[JsonSerializable(typeof(Seq<object>))]
internal sealed partial class EverythingContext : JsonSerializerContext;

public class SourceGeneration
{
    private static readonly EverythingContext Context = new(new JsonSerializerOptions().AddLanguageExt());

    [Fact]
    public void A_generated_context_writes_and_reads_the_same_json()
    {
        var value = new Everything(
            Seq1(new Point(1, 2)), Map(("a", 1.5m)), HashMap((Guid.Empty, List(1L))), Some(Option<short>.None), 2.5, Error.New("no"), new DateOnly(2020, 1, 2));

        var json = JsonSerializer.Serialize(value, Context.Everything);

        Assert.Equal(Encode(value), json);
        Same(value, JsonSerializer.Deserialize(json, Context.Everything));
    }

    [Fact]
    public void A_type_that_the_context_lacks_is_named()
    {
        var refusal = Assert.Throws<NotSupportedException>(() => JsonSerializer.Serialize(Seq1<object>(TimeOnly.MinValue), Context.SeqObject));
        Assert.Contains("System.TimeOnly", refusal.Message);
    }
}
