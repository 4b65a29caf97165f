using System.Text.Json;
using System.Text.Json.Serialization;
using LanguageExt;
using LanguageExt.Common;

namespace Ferp.Functional.Json;

internal sealed class ErrorConverter<TError> : JsonConverter<TError>
    where TError : Error
{
    public override TError Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        ErrorJson.Read(ref reader) as TError
        ?? throw new JsonException($"The JSON holds another kind of error than {typeToConvert.Name}. Declare the member as Error.");

    public override void Write(Utf8JsonWriter writer, TError value, JsonSerializerOptions options) => ErrorJson.Write(writer, value);
}

/// <summary>An error's kind, code, message and causes. An exception's type and stack trace stay in the process.</summary>
internal static class ErrorJson
{
    public static void Write(Utf8JsonWriter writer, Error error)
    {
        writer.WriteStartObject();
        if (error is ManyErrors many)
        {
            writer.WriteString("kind", "many");
            writer.WriteStartArray("errors");
            foreach (var each in many.Errors.Bounded())
                Write(writer, each);
            writer.WriteEndArray();
        }
        else
        {
            writer.WriteString("kind", error.IsExceptional ? "exceptional" : "expected");
            writer.WriteNumber("code", error.Code);
            writer.WriteString("message", error.Message);
            if (!error.IsExceptional && error.Inner.Case is Error inner)
            {
                writer.WritePropertyName("inner");
                Write(writer, inner);
            }
        }
        writer.WriteEndObject();
    }

    public static Error Read(ref Utf8JsonReader reader)
    {
        if (reader.TokenType != JsonTokenType.StartObject)
            throw Misshapen();

        string? kind = null, message = null;
        int? code = null;
        Error? inner = null;
        List<Error>? errors = null;
        while (NestedJson.NextMember(ref reader) is { } name)
        {
            switch (name, reader.TokenType)
            {
                case ("kind", JsonTokenType.String) when kind is null:
                    kind = reader.GetString();
                    break;
                case ("message", JsonTokenType.String) when message is null:
                    message = reader.GetString();
                    break;
                case ("code", JsonTokenType.Number) when code is null && reader.TryGetInt32(out var number):
                    code = number;
                    break;
                case ("inner", _) when inner is null:
                    inner = ReadAt(ref reader, (".", name, ""));
                    break;
                case ("errors", JsonTokenType.StartArray) when errors is null:
                    errors = [];
                    while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
                        errors.Add(ReadAt(ref reader, (".errors[", errors.Count, "]")));
                    break;
                default:
                    throw Misshapen();
            }
        }

        return (kind, code, message, inner, errors) switch
        {
            ("expected", { } number, { } text, _, null) => new Expected(text, number, Prelude.Optional(inner!)),
            ("exceptional", { } number, { } text, null, null) => new Exceptional(text, number),
            ("many", null, null, null, { } all) => new ManyErrors(all.ToArray().ToSeq()),
            _ => throw Misshapen(),
        };
    }

    private static Error ReadAt<TKey>(ref Utf8JsonReader reader, (string, TKey, string) step) => NestedJson.ReadAt(ref reader, static (ref reader, _) => Read(ref reader), 0, step);

    private static JsonException Misshapen() => NestedJson.Misshapen(
        typeof(Error),
        """{"kind": "expected" or "exceptional", "code": ..., "message": ...}, or {"kind": "many", "errors": [...]}""");
}
