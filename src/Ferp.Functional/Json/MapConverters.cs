using System.Text.Json;
using System.Text.Json.Serialization;
using LanguageExt;
using LanguageExt.TypeClasses;

namespace Ferp.Functional.Json;

/// <summary>A map with string keys is an object. Any other is an array of entries, so that a key can be any value.</summary>
internal abstract class EntriesConverter<TMap, TKey, TValue> : JsonConverter<TMap>
    where TMap : struct, IEnumerable<(TKey Key, TValue Value)>
{
    private static bool HasStringKeys => typeof(TKey) == typeof(string);

    public sealed override TMap Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        if (reader.TokenType != (HasStringKeys ? JsonTokenType.StartObject : JsonTokenType.StartArray))
            throw NestedJson.Misshapen(typeToConvert, HasStringKeys ? "an object" : NestedJson.Entries);

        TMap map = default;
        for (var index = 0; Next(ref reader, options, index) is var (key, value); index++)
        {
            if (Contains(map, NestedJson.NotNull(key, "A map's key")))
                throw new JsonException($"The JSON for {NestedJson.NameOf(typeToConvert)} has the key '{key}' twice. Keep one of its values.");
            map = Add(map, key, value);
        }
        return map;
    }

    public sealed override void Write(Utf8JsonWriter writer, TMap value, JsonSerializerOptions options)
    {
        if (!HasStringKeys)
        {
            writer.WriteEntries(value, options);
            return;
        }

        var values = options.Contract<TValue>();
        writer.WriteStartObject();
        foreach (var entry in value)
            writer.WriteMember((string)(object)entry.Key!, entry.Value, values);
        writer.WriteEndObject();
    }

    protected abstract bool Contains(TMap map, TKey key);

    protected abstract TMap Add(TMap map, TKey key, TValue value);

    private static (TKey, TValue)? Next(ref Utf8JsonReader reader, JsonSerializerOptions options, int index)
    {
        if (HasStringKeys)
            return NestedJson.NextMember(ref reader) is { } name ? ((TKey)(object)name, NestedJson.Read(ref reader, options.Contract<TValue>(), ("[", name, "]"))) : null;
        return reader.Read() && reader.TokenType != JsonTokenType.EndArray ? NestedJson.ReadEntry<TKey, TValue>(ref reader, options, typeof(TMap), index) : null;
    }
}

internal sealed class MapConverter<TKey, TValue> : EntriesConverter<Map<TKey, TValue>, TKey, TValue>
{
    protected override bool Contains(Map<TKey, TValue> map, TKey key) => map.ContainsKey(key);

    protected override Map<TKey, TValue> Add(Map<TKey, TValue> map, TKey key, TValue value) => map.Add(key, value);
}

internal sealed class MapConverter<TOrd, TKey, TValue> : EntriesConverter<Map<TOrd, TKey, TValue>, TKey, TValue>
    where TOrd : struct, Ord<TKey>
{
    protected override bool Contains(Map<TOrd, TKey, TValue> map, TKey key) => map.ContainsKey(key);

    protected override Map<TOrd, TKey, TValue> Add(Map<TOrd, TKey, TValue> map, TKey key, TValue value) => map.Add(key, value);
}

internal sealed class HashMapConverter<TKey, TValue> : EntriesConverter<HashMap<TKey, TValue>, TKey, TValue>
{
    protected override bool Contains(HashMap<TKey, TValue> map, TKey key) => map.ContainsKey(key);

    protected override HashMap<TKey, TValue> Add(HashMap<TKey, TValue> map, TKey key, TValue value) => map.Add(key, value);
}

internal sealed class HashMapConverter<TEq, TKey, TValue> : EntriesConverter<HashMap<TEq, TKey, TValue>, TKey, TValue>
    where TEq : struct, Eq<TKey>
{
    protected override bool Contains(HashMap<TEq, TKey, TValue> map, TKey key) => map.ContainsKey(key);

    protected override HashMap<TEq, TKey, TValue> Add(HashMap<TEq, TKey, TValue> map, TKey key, TValue value) => map.Add(key, value);
}
