using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Ferp.Functional.Json;

/// <summary>Reads and writes the values inside a container, through the options' own contracts and resolver.</summary>
internal static class NestedJson
{
    public static JsonTypeInfo<T> Contract<T>(this JsonSerializerOptions options) => (JsonTypeInfo<T>)options.GetTypeInfo(typeof(T));

    public static void WriteMember<T>(this Utf8JsonWriter writer, string name, T value, JsonTypeInfo<T> contract)
    {
        writer.WritePropertyName(name);
        JsonSerializer.Serialize(writer, value, contract);
    }

    public static T Read<T>(ref Utf8JsonReader reader, JsonTypeInfo<T> contract)
    {
        try
        {
            return JsonSerializer.Deserialize(ref reader, contract)!;
        }
        catch (JsonException inner)
        {
            // The inner path starts at this value. An exception with no path is given the container's.
            throw new JsonException(inner.Message, inner);
        }
    }

    public static T ReadNotNull<T>(ref Utf8JsonReader reader, JsonSerializerOptions options, string what) =>
        Read(ref reader, options.Contract<T>()) ?? throw new JsonException($"{what} cannot be null. Use an Option for a value that may be absent.");

    public static List<T> ReadArray<T>(ref Utf8JsonReader reader, JsonSerializerOptions options, Type container)
    {
        if (reader.TokenType != JsonTokenType.StartArray)
            throw Misshapen(container, "an array");
        var contract = options.Contract<T>();
        List<T> items = [];
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            items.Add(Read(ref reader, contract));
        return items;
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
}
