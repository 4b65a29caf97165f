using System.Text.Json;
using System.Text.Json.Serialization;
using Ferp.Functional.Json;

namespace Ferp.Persistence;

/// <summary>An F# map whose keys are not strings, in the shape of LanguageExt's: an array of keys with values.</summary>
internal sealed class FSharpMapConverter<TMap, TKey, TValue> : JsonConverter<TMap>
    where TMap : IReadOnlyCollection<KeyValuePair<TKey, TValue>>
{
    public override TMap Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        if (reader.TokenType is not JsonTokenType.StartArray)
        {
            throw NestedJson.Misshapen(typeToConvert, "an array");
        }

        List<Tuple<TKey, TValue>> entries = [];
        while (reader.Read() && reader.TokenType is not JsonTokenType.EndArray)
        {
            entries.Add(NestedJson.ReadEntry<TKey, TValue>(ref reader, options, typeToConvert, entries.Count).ToTuple());
        }

        var map = (TMap)Activator.CreateInstance(typeToConvert, entries)!;
        return map.Count == entries.Count ? map : throw NestedJson.Misshapen(typeToConvert, "an array with each key once");
    }

    public override void Write(Utf8JsonWriter writer, TMap value, JsonSerializerOptions options)
    {
        writer.WriteStartArray();
        foreach (var (key, held) in value)
        {
            FSharpFields.Write(writer, [("key", typeof(TKey)), ("value", typeof(TValue))], [key, held], options);
        }

        writer.WriteEndArray();
    }
}
