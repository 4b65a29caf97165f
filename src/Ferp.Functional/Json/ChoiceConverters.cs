using System.Text.Json;
using System.Text.Json.Serialization;
using LanguageExt;
using LanguageExt.Common;
using LanguageExt.TypeClasses;

namespace Ferp.Functional.Json;

/// <summary>A value with two cases is an object with one member, whose name tells the case.</summary>
internal abstract class ChoiceConverter<TChoice>(string good, string bad) : JsonConverter<TChoice>
{
    public sealed override TChoice Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        var name = reader.TokenType == JsonTokenType.StartObject ? NestedJson.NextMember(ref reader) : null;
        if (name != good && name != bad)
            throw Misshapen();
        var choice = NestedJson.ReadAt<TChoice, JsonSerializerOptions, string>(ref reader, name == good ? ReadGood : ReadBad, options, (".", name, ""));
        return NestedJson.NextMember(ref reader) is null ? choice : throw Misshapen();
    }

    public sealed override void Write(Utf8JsonWriter writer, TChoice value, JsonSerializerOptions options)
    {
        var isGood = IsGood(value) ?? throw new JsonException(
            $"A {NestedJson.NameOf(typeof(TChoice))} holds neither of its cases: it was never assigned, or was filtered to nothing. Give it a value.");
        writer.WriteStartObject();
        writer.WritePropertyName(isGood ? good : bad);
        WriteCase(writer, value, options);
        writer.WriteEndObject();
    }

    /// <summary>Null for LanguageExt's bottom state.</summary>
    protected abstract bool? IsGood(TChoice value);

    protected abstract TChoice ReadGood(ref Utf8JsonReader reader, JsonSerializerOptions options);

    protected abstract TChoice ReadBad(ref Utf8JsonReader reader, JsonSerializerOptions options);

    protected abstract void WriteCase(Utf8JsonWriter writer, TChoice value, JsonSerializerOptions options);

    protected static T ReadValue<T>(ref Utf8JsonReader reader, JsonSerializerOptions options) =>
        NestedJson.NotNull(JsonSerializer.Deserialize(ref reader, options.Contract<T>())!, "The value in an Either, a Fin or a Validation");

    protected static void WriteValue<T>(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
        JsonSerializer.Serialize(
            writer,
            value ?? throw new JsonException($"A {NestedJson.NameOf(typeof(TChoice))} holds null. Use an Option for a value that may be absent."),
            options.Contract<T>());

    private JsonException Misshapen() => NestedJson.Misshapen(typeof(TChoice), $"an object with one member, \"{good}\" or \"{bad}\"");
}

internal sealed class EitherConverter<TLeft, TRight>() : ChoiceConverter<Either<TLeft, TRight>>("right", "left")
{
    protected override bool? IsGood(Either<TLeft, TRight> value) => value.IsBottom ? null : value.IsRight;

    protected override Either<TLeft, TRight> ReadGood(ref Utf8JsonReader reader, JsonSerializerOptions options) =>
        Either<TLeft, TRight>.Right(ReadValue<TRight>(ref reader, options));

    protected override Either<TLeft, TRight> ReadBad(ref Utf8JsonReader reader, JsonSerializerOptions options) =>
        Either<TLeft, TRight>.Left(ReadValue<TLeft>(ref reader, options));

    protected override void WriteCase(Utf8JsonWriter writer, Either<TLeft, TRight> value, JsonSerializerOptions options) =>
        value.Match(right => WriteValue(writer, right, options), left => WriteValue(writer, left, options));
}

internal sealed class FinConverter<T>() : ChoiceConverter<Fin<T>>("value", "error")
{
    protected override bool? IsGood(Fin<T> value) => value.IsBottom ? null : value.IsSucc;

    protected override Fin<T> ReadGood(ref Utf8JsonReader reader, JsonSerializerOptions options) => Fin<T>.Succ(ReadValue<T>(ref reader, options));

    // Error's own form is used directly, so that a source-generated context need not list Error.
    protected override Fin<T> ReadBad(ref Utf8JsonReader reader, JsonSerializerOptions options) => Fin<T>.Fail(ErrorJson.Read(ref reader));

    protected override void WriteCase(Utf8JsonWriter writer, Fin<T> value, JsonSerializerOptions options) =>
        value.Match(succ => WriteValue(writer, succ, options), (Error error) => ErrorJson.Write(writer, error));
}

internal sealed class ValidationConverter<TFail, T>() : ChoiceConverter<Validation<TFail, T>>("value", "errors")
{
    protected override bool? IsGood(Validation<TFail, T> value) => value.IsSuccess;

    protected override Validation<TFail, T> ReadGood(ref Utf8JsonReader reader, JsonSerializerOptions options) =>
        Validation<TFail, T>.Success(ReadValue<T>(ref reader, options));

    protected override Validation<TFail, T> ReadBad(ref Utf8JsonReader reader, JsonSerializerOptions options) =>
        Validation<TFail, T>.Fail(NestedJson.ReadArray<TFail>(ref reader, options, typeof(Seq<TFail>)).ToArray().ToSeq().Bounded());

    protected override void WriteCase(Utf8JsonWriter writer, Validation<TFail, T> value, JsonSerializerOptions options) =>
        value.Match(succ => WriteValue(writer, succ, options), errors => writer.WriteArray(errors.Bounded(), options));
}

internal sealed class ValidationConverter<TMonoid, TFail, T>() : ChoiceConverter<Validation<TMonoid, TFail, T>>("value", "errors")
    where TMonoid : struct, Monoid<TFail>, Eq<TFail>
{
    protected override bool? IsGood(Validation<TMonoid, TFail, T> value) => value.IsSuccess;

    protected override Validation<TMonoid, TFail, T> ReadGood(ref Utf8JsonReader reader, JsonSerializerOptions options) =>
        Validation<TMonoid, TFail, T>.Success(ReadValue<T>(ref reader, options));

    protected override Validation<TMonoid, TFail, T> ReadBad(ref Utf8JsonReader reader, JsonSerializerOptions options) =>
        Validation<TMonoid, TFail, T>.Fail(ReadValue<TFail>(ref reader, options));

    protected override void WriteCase(Utf8JsonWriter writer, Validation<TMonoid, TFail, T> value, JsonSerializerOptions options) =>
        value.Match(succ => WriteValue(writer, succ, options), errors => WriteValue(writer, errors, options));
}
