using System.Text.Json;
using System.Text.Json.Serialization;
using LanguageExt;

namespace Ferp.Functional.Json;

/// <summary>Unit is an empty object. Null would make Some(unit) look like None.</summary>
internal sealed class UnitConverter : JsonConverter<Unit>
{
    public override Unit Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.TokenType == JsonTokenType.StartObject && NestedJson.NextMember(ref reader) is null ? default : throw NestedJson.Misshapen(typeToConvert, "{}");

    public override void Write(Utf8JsonWriter writer, Unit value, JsonSerializerOptions options)
    {
        writer.WriteStartObject();
        writer.WriteEndObject();
    }
}
