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
        [typeof(Seq<>)] = Kept(typeof(SeqConverter<>)),
        [typeof(Lst<>)] = Kept(typeof(LstConverter<>)),
        [typeof(Arr<>)] = Kept(typeof(ArrConverter<>)),
        [typeof(Que<>)] = Kept(typeof(QueConverter<>)),
        [typeof(Stck<>)] = Kept(typeof(StckConverter<>)),
        [typeof(Set<>)] = Kept(typeof(SetConverter<>)),
        [typeof(Set<,>)] = Kept(typeof(SetConverter<,>)),
        [typeof(LanguageExt.HashSet<>)] = Kept(typeof(HashSetConverter<>)),
        [typeof(HashSet<,>)] = Kept(typeof(HashSetConverter<,>)),
        [typeof(Map<,>)] = Kept(typeof(MapConverter<,>)),
        [typeof(Map<,,>)] = Kept(typeof(MapConverter<,,>)),
        [typeof(HashMap<,>)] = Kept(typeof(HashMapConverter<,>)),
        [typeof(HashMap<,,>)] = Kept(typeof(HashMapConverter<,,>)),
        [typeof(Option<>)] = Kept(typeof(OptionConverter<>)),
        [typeof(Either<,>)] = Kept(typeof(EitherConverter<,>)),
        [typeof(Fin<>)] = Kept(typeof(FinConverter<>)),
        [typeof(Validation<,>)] = Kept(typeof(ValidationConverter<,>)),
        [typeof(Validation<,,>)] = Kept(typeof(ValidationConverter<,,>)),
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
            return Kept(typeof(UnitConverter));
        if (IsLanguageExt(type) && type.IsAssignableTo(typeof(Error)))
            return Kept(typeof(ErrorConverter<>)).MakeGenericType(type);
        return type.IsGenericType && _generic.TryGetValue(type.GetGenericTypeDefinition(), out var converter)
            ? converter.MakeGenericType(type.GetGenericArguments())
            : Kept(typeof(RefusingConverter<>)).MakeGenericType(type);
    }

    /// <summary>Has the trimmer keep a converter's constructor, which is called only by reflection. Blazor trims when it publishes.</summary>
    private static Type Kept([DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicParameterlessConstructor)] Type converter) => converter;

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
