using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Ferp.Persistence;

/// <summary>
/// Takes the F# types that System.Text.Json refuses or loses. It knows them by name, so that FSharp.Core is loaded only
/// by a converter that is needed. The shapes that they write are a stored format.
/// </summary>
internal sealed class FSharpConverters : JsonConverterFactory
{
    private const int KindMask = 31;
    private const int SumType = 1;
    private const int RecordType = 2;

    public static bool IsRecord(Type type) => KindOf(type) is RecordType;

    public override bool CanConvert(Type typeToConvert) => ConverterOf(typeToConvert) is not null;

    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        (JsonConverter)Activator.CreateInstance(ConverterOf(typeToConvert)!)!;

    private static Type? ConverterOf(Type type)
    {
        if (type.IsDefined(typeof(JsonConverterAttribute), inherit: false))
        {
            return null;
        }

        if (IsCore(type, "FSharpMap`2"))
        {
            return type.GenericTypeArguments[0] == typeof(string) ? null : typeof(FSharpMapConverter<,,>).MakeGenericType([type, .. type.GenericTypeArguments]);
        }

        var isOurs = KindOf(type) switch
        {
            // The serializer writes an option as null or its value, which loses Some None and Some ().
            SumType when IsOption(type) => type.GenericTypeArguments[0] is var inner && (IsOption(inner) || IsCore(inner, "Unit")),
            SumType => !IsCore(type, "FSharpList`1"),
            RecordType => type.IsValueType || type.GetConstructors().Length == 0,
            _ => false,
        };
        return isOurs ? (KindOf(type) is SumType ? typeof(UnionConverter<>) : typeof(RecordConverter<>)).MakeGenericType(type) : null;
    }

    private static bool IsOption(Type type) => IsCore(type, "FSharpOption`1") || IsCore(type, "FSharpValueOption`1");

    private static bool IsCore(Type type, string name) => type.Name == name && type.Assembly.GetName().Name is "FSharp.Core";

    private static int? KindOf(Type type) =>
        type.CustomAttributes.FirstOrDefault(attribute => attribute.AttributeType.FullName is "Microsoft.FSharp.Core.CompilationMappingAttribute")
            is { ConstructorArguments: [CustomAttributeTypedArgument { Value: int flags }, ..] }
            ? flags & KindMask
            : null;
}
