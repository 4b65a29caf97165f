using System.Text.Json;
using System.Text.Json.Serialization;
using LanguageExt;

namespace Ferp.Functional.Json;

/// <summary>None is null and Some is its value. An option inside another goes in an array, so that Some(None) is not None.</summary>
internal sealed class OptionConverter<T> : JsonConverter<Option<T>>
{
    private readonly bool _nested = IsOption(Nullable.GetUnderlyingType(typeof(T)) ?? typeof(T));

    public override Option<T> Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        if (reader.TokenType == JsonTokenType.Null)
            return Option<T>.None;
        if (!_nested)
            return Option<T>.Some(NestedJson.NotNull(NestedJson.Read(ref reader, options.Contract<T>(), ("", "", "")), "The value of Some"));
        return reader.TokenType == JsonTokenType.StartArray && NestedJson.ReadArray<T>(ref reader, options, typeToConvert) is [{ } inner]
            ? Option<T>.Some(inner)
            : throw NestedJson.Misshapen(typeToConvert, "null or an array of one item");
    }

    public override void Write(Utf8JsonWriter writer, Option<T> value, JsonSerializerOptions options)
    {
        if (value.IsNone)
            writer.WriteNullValue();
        else if (_nested)
            writer.WriteArray(value, options);
        else if ((T)value is JsonElement { ValueKind: JsonValueKind.Null })
            throw new JsonException("Some of a JSON null would be read back as None. Use None, or a JsonElement with no Option around it.");
        else
            JsonSerializer.Serialize(writer, (T)value, options.Contract<T>());
    }

    private static bool IsOption(Type type) => type.IsGenericType && type.GetGenericTypeDefinition() == typeof(Option<>);
}
