using System.Reflection;
using System.Text.Json;
using Ferp.Functional.Json;

namespace Ferp.Persistence;

/// <summary>The fields of a record or of a union's case, as an object with each of them exactly once.</summary>
internal static class FSharpFields
{
    public const BindingFlags AnyAccess = BindingFlags.Public | BindingFlags.NonPublic;

    public static (string Name, Type Type)[] Of(PropertyInfo[] fields) => Array.ConvertAll(fields, field => (field.Name, field.PropertyType));

    public static void Write(Utf8JsonWriter writer, (string Name, Type Type)[] fields, object?[] values, JsonSerializerOptions options)
    {
        writer.WriteStartObject();
        foreach (var ((name, type), value) in fields.Zip(values))
        {
            writer.WritePropertyName(name);
            JsonSerializer.Serialize(writer, value, type, options);
        }

        writer.WriteEndObject();
    }

    public static object?[] Read(ref Utf8JsonReader reader, (string Name, Type Type)[] fields, Type owner, JsonSerializerOptions options, string path = "")
    {
        var (values, seen) = (new object?[fields.Length], new bool[fields.Length]);
        if (reader.TokenType is not JsonTokenType.StartObject)
        {
            throw Misshapen();
        }

        while (NestedJson.NextMember(ref reader) is { } name)
        {
            var index = Array.FindIndex(fields, field => field.Name == name);
            if (index < 0 || seen[index])
            {
                throw Misshapen();
            }

            values[index] = NestedJson.ReadAt(
                ref reader, static (ref reader, contract) => JsonSerializer.Deserialize(ref reader, contract), options.GetTypeInfo(fields[index].Type), (path, ".", name));
            seen[index] = true;
        }

        return seen.Contains(false) ? throw Misshapen() : values;

        Exception Misshapen() =>
            Misfit.At(path, NestedJson.Misshapen(owner, $"an object with exactly these members: {string.Join(", ", fields.Select(field => field.Name))}"));
    }
}
