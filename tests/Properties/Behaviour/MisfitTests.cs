using System.Text.Json;
using System.Text.Json.Serialization;
using Ferp.Functional.Json;
using LanguageExt.ClassInstances;

namespace Ferp.Tests.Properties.Behaviour;

/// <summary>Where a misfit is said to be. Each test makes its converters afresh.</summary>
public class MisfitTests
{
    // The serializer shares converters between options that are equal, and a new converter makes them differ.
    private readonly JsonSerializerOptions options = new JsonSerializerOptions { Converters = { new JsonStringEnumConverter<DayOfWeek>() } }.AddLanguageExt();

    [Theory]
    [InlineData(typeof(Either<int, int>), """{"left":"x"}""", ".left")]
    [InlineData(typeof(Either<int, int>), """{"right":"x"}""", ".right")]
    [InlineData(typeof(Fin<int>), """{"value":"x"}""", ".value")]
    [InlineData(typeof(Fin<int>), """{"error":1}""", ".error")]
    [InlineData(typeof(Validation<int, int>), """{"value":"x"}""", ".value")]
    [InlineData(typeof(Validation<int, int>), """{"errors":[1,"x"]}""", ".errors[1]")]
    [InlineData(typeof(Validation<TString, string, int>), """{"value":"x"}""", ".value")]
    [InlineData(typeof(Validation<TString, string, int>), """{"errors":1}""", ".errors")]
    [InlineData(typeof(Option<Point>), """{"X":"x"}""", ".X")]
    [InlineData(typeof(Option<Seq<int>>), """[1,"x"]""", "[1]")]
    [InlineData(typeof(Option<Option<int>?>), """["x"]""", "[0]")]
    [InlineData(typeof(Map<int, int>), """[{"key":7,"value":1},{"key":"x","value":1}]""", "[1].key")]
    [InlineData(typeof(Map<int, Point>), """[{"value":{"Y":"x"},"key":7}]""", "[7].Y")]
    public void A_misfit_is_named_by_its_path_inside_the_container(Type type, string json, string path)
    {
        var refusal = Assert.Throws<JsonException>(() => JsonSerializer.Deserialize(json, type, options));

        Assert.Equal(path, Misfit.Of(refusal).Path);
        Assert.EndsWith($" Inside the container at: {path}", refusal.Message);
    }

    [Fact]
    public void An_options_own_value_adds_nothing_to_the_path()
    {
        var refusal = Assert.Throws<JsonException>(() => JsonSerializer.Deserialize<Option<int>>("\"x\"", options));

        Assert.Equal("The JSON value could not be converted to System.Int32.", refusal.Message);
    }

    [Fact]
    public void A_type_that_cannot_be_read_is_named_by_its_path_too()
    {
        var refusal = Assert.Throws<NotSupportedException>(() => JsonSerializer.Deserialize<Seq<Unreadable>>("""[{"Type":"x"}]""", options));

        Assert.Equal("[0].Type", Misfit.Of(refusal).Path);
        Assert.Equal(new("", "No path."), Misfit.Of(new NotSupportedException("No path.")));
    }

    [Fact]
    public void Null_options_are_refused() =>
        Assert.Equal("options", Assert.Throws<ArgumentNullException>(() => ((JsonSerializerOptions)null!).AddLanguageExt()).ParamName);

    public sealed record Point(int X, int Y);

    public sealed record Unreadable(Type Type);
}
