using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Ferp.Functional.Json;

/// <summary>Reads and writes the values inside a container, through the options' own contracts and resolver.</summary>
internal static class NestedJson
{
    public const string Entries = """an array of {"key": ..., "value": ...}""";

    public delegate T Reading<T, TState>(ref Utf8JsonReader reader, TState state);

    public static JsonTypeInfo<T> Contract<T>(this JsonSerializerOptions options) => (JsonTypeInfo<T>)options.GetTypeInfo(typeof(T));

    public static void WriteMember<T>(this Utf8JsonWriter writer, string name, T value, JsonTypeInfo<T> contract)
    {
        writer.WritePropertyName(name);
        JsonSerializer.Serialize(writer, value, contract);
    }

    /// <summary>Reads the value at a step of the path. The step is only put into words if that fails.</summary>
    public static T ReadAt<T, TState, TKey>(ref Utf8JsonReader reader, Reading<T, TState> read, TState state, (string Open, TKey Key, string Close) step)
    {
        Exception failure;
        try
        {
            return read(ref reader, state);
        }
        catch (Exception exception) when (Misfit.Is(exception))
        {
            failure = exception;
        }

        // A catch block runs on top of the frames that threw, so throwing from each of 256 would overflow the stack.
        throw Misfit.At(FormattableString.Invariant($"{step.Open}{step.Key}{step.Close}"), failure);
    }

    public static T Read<T, TKey>(ref Utf8JsonReader reader, JsonTypeInfo<T> contract, (string Open, TKey Key, string Close) step) =>
        ReadAt(ref reader, static (ref reader, contract) => JsonSerializer.Deserialize(ref reader, contract)!, contract, step);

    public static T NotNull<T>(T value, string what) => value ?? throw new JsonException($"{what} cannot be null. Use an Option for a value that may be absent.");

    public static List<T> ReadArray<T>(ref Utf8JsonReader reader, JsonSerializerOptions options, Type container)
    {
        if (reader.TokenType != JsonTokenType.StartArray)
            throw Misshapen(container, "an array");
        var contract = options.Contract<T>();
        List<T> items = [];
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            items.Add(Read(ref reader, contract, ("[", items.Count, "]")));
        return items;
    }

    /// <summary>Reads a map's entry. Its key is read first wherever it stands, so that a value which does not fit can be named by it.</summary>
    public static (TKey, TValue) ReadEntry<TKey, TValue>(ref Utf8JsonReader reader, JsonSerializerOptions options, Type map, int index)
    {
        Utf8JsonReader atKey = default, atValue = default;
        var members = 0;
        while ((members > 0 || reader.TokenType == JsonTokenType.StartObject) && NextMember(ref reader) is { } name)
        {
            members++;
            if (name == "key")
                atKey = reader;
            else if (name == "value")
                atValue = reader;
            reader.TrySkip();
        }
        if (members != 2 || atKey.TokenType == JsonTokenType.None || atValue.TokenType == JsonTokenType.None)
            throw Misshapen(map, Entries);
        var key = Read(ref atKey, options.Contract<TKey>(), ("[", index, "].key"));
        return (key, Read(ref atValue, options.Contract<TValue>(), ("[", key, "]")));
    }

    public static void WriteArray<T>(this Utf8JsonWriter writer, IEnumerable<T> items, JsonSerializerOptions options)
    {
        var contract = options.Contract<T>();
        writer.WriteStartArray();
        foreach (var item in items)
            JsonSerializer.Serialize(writer, item, contract);
        writer.WriteEndArray();
    }

    /// <summary>Moves to the value of an object's next member and gives its name, or null at the object's end.</summary>
    public static string? NextMember(ref Utf8JsonReader reader)
    {
        if (!reader.Read() || reader.TokenType != JsonTokenType.PropertyName)
            return null;
        var name = reader.GetString();
        reader.Read();
        return name;
    }

    public static JsonException Misshapen(Type type, string shape) => new($"The JSON for {NameOf(type)} must be {shape}.");

    public static string NameOf(Type type) =>
        type.IsGenericType ? $"{type.Name.Split('`')[0]}<{string.Join(", ", type.GetGenericArguments().Select(NameOf))}>" : type.Name;

    /// <summary>Writes a map whose keys are not strings, as an array of entries.</summary>
    public static void WriteEntries<TKey, TValue>(this Utf8JsonWriter writer, IEnumerable<(TKey Key, TValue Value)> entries, JsonSerializerOptions options)
    {
        var (keys, values) = (options.Contract<TKey>(), options.Contract<TValue>());
        writer.WriteStartArray();
        foreach (var (key, value) in entries)
        {
            writer.WriteStartObject();
            writer.WriteMember("key", key, keys);
            writer.WriteMember("value", value, values);
            writer.WriteEndObject();
        }
        writer.WriteEndArray();
    }
}
