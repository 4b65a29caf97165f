using System.Text.Json;
using System.Text.Json.Serialization;

namespace Ferp.Persistence;

/// <summary>
/// Takes the F# types that System.Text.Json refuses or loses. It knows them by name, so that FSharp.Core is loaded only
/// by a converter that is needed. The shapes that they write are a stored format.
/// </summary>
internal sealed class FSharpConverters : JsonConverterFactory
{
    public override bool CanConvert(Type typeToConvert) => ConverterOf(typeToConvert) is not null;

    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        (JsonConverter)Activator.CreateInstance(ConverterOf(typeToConvert)!)!;

    private static Type? ConverterOf(Type type)
    {
        if (type.IsDefined(typeof(JsonConverterAttribute), inherit: false))
        {
            return null;
        }

        if (FSharpTypes.Is(type, "FSharpMap"))
        {
            return type.GenericTypeArguments[0] == typeof(string) ? null : typeof(FSharpMapConverter<,,>).MakeGenericType([type, .. type.GenericTypeArguments]);
        }

        if (FSharpTypes.UnionOf(type) == type)
        {
            // The serializer writes an option as null or its value, which loses Some None and Some ().
            var isOurs = IsOption(type)
                ? type.GenericTypeArguments[0] is var inner && (IsOption(inner) || FSharpTypes.Is(inner, "Unit"))
                : !FSharpTypes.Is(type, "FSharpList");
            return isOurs ? typeof(UnionConverter<>).MakeGenericType(type) : null;
        }

        return FSharpTypes.IsRecord(type) && (type.IsValueType || type.GetConstructors().Length == 0) ? typeof(RecordConverter<>).MakeGenericType(type) : null;
    }

    private static bool IsOption(Type type) => FSharpTypes.Is(type, "FSharpOption") || FSharpTypes.Is(type, "FSharpValueOption");
}
