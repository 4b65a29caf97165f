using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using System.Text.Json.Serialization;
using LanguageExt;
using LanguageExt.Common;

namespace Ferp.Functional.Json;

/// <summary>Picks the converter for a type of LanguageExt's. The shapes that they write are a stored format.</summary>
[RequiresDynamicCode(Reflects)]
[RequiresUnreferencedCode(Reflects)]
internal sealed class LanguageExtConverters : JsonConverterFactory
{
    public const string Reflects = "The converter for each generic type of LanguageExt's is made at run time.";

    private readonly Dictionary<Type, Type> _generic = new()
    {
        [typeof(Seq<>)] = typeof(SeqConverter<>),
        [typeof(Lst<>)] = typeof(LstConverter<>),
        [typeof(Arr<>)] = typeof(ArrConverter<>),
        [typeof(Que<>)] = typeof(QueConverter<>),
        [typeof(Stck<>)] = typeof(StckConverter<>),
        [typeof(Set<>)] = typeof(SetConverter<>),
        [typeof(Set<,>)] = typeof(SetConverter<,>),
        [typeof(LanguageExt.HashSet<>)] = typeof(HashSetConverter<>),
        [typeof(HashSet<,>)] = typeof(HashSetConverter<,>),
        [typeof(Map<,>)] = typeof(MapConverter<,>),
        [typeof(Map<,,>)] = typeof(MapConverter<,,>),
        [typeof(HashMap<,>)] = typeof(HashMapConverter<,>),
        [typeof(HashMap<,,>)] = typeof(HashMapConverter<,,>),
        [typeof(Option<>)] = typeof(OptionConverter<>),
        [typeof(Either<,>)] = typeof(EitherConverter<,>),
        [typeof(Fin<>)] = typeof(FinConverter<>),
        [typeof(Validation<,>)] = typeof(ValidationConverter<,>),
        [typeof(Validation<,,>)] = typeof(ValidationConverter<,,>),
    };

    // An array reports its element's assembly. A converter in the options would outrank an attribute on the type.
    public override bool CanConvert(Type typeToConvert) =>
        IsLanguageExt(typeToConvert)
            ? !typeToConvert.IsArray && !typeToConvert.IsEnum
            : typeToConvert.IsSubclassOf(typeof(Error)) && !typeToConvert.IsDefined(typeof(JsonConverterAttribute), inherit: false);

    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        (JsonConverter)Activator.CreateInstance(ConverterOf(typeToConvert))!;

    private Type ConverterOf(Type type)
    {
        if (type == typeof(Unit))
            return typeof(UnitConverter);
        if (IsLanguageExt(type) && type.IsAssignableTo(typeof(Error)))
            return typeof(ErrorConverter<>).MakeGenericType(type);
        return type.IsGenericType && _generic.TryGetValue(type.GetGenericTypeDefinition(), out var converter)
            ? converter.MakeGenericType(type.GetGenericArguments())
            : typeof(RefusingConverter<>).MakeGenericType(type);
    }

    private static bool IsLanguageExt(Type type) => type.Assembly == typeof(Unit).Assembly;
}

/// <summary>Stands in for the default handling, which would write <c>{}</c> or <c>[{}]</c> and lose the value.</summary>
internal sealed class RefusingConverter<T> : JsonConverter<T>
{
    public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => throw Refusal();

    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) => throw Refusal();

    private static NotSupportedException Refusal() => new(
        $"{NestedJson.NameOf(typeof(T))} has no JSON form. Use a collection, Option, Either, Fin, Validation or Error in its place, " +
        "or add a converter for it before calling AddLanguageExt.");
}
