using System.Text.Json;
using System.Text.Json.Serialization;
using Ferp.Functional.Json;
using Microsoft.FSharp.Reflection;

namespace Ferp.Persistence;

/// <summary>An F# union: <c>"Case"</c>, or <c>{"Case":{"field":…}}</c>. Cases go by name, so they may be added and reordered.</summary>
internal sealed class UnionConverter<T> : JsonConverter<T>
{
    private readonly Func<object?, int> tagOf = FSharpValue.PreComputeUnionTagReader(typeof(T), FSharpFields.AnyAccess).Invoke;
    private readonly Case[] cases = Cases();

    /// <summary>A case may be represented by null, as <c>None</c> is.</summary>
    public override bool HandleNull => true;

    public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        if (reader.TokenType is JsonTokenType.String && Find(reader.GetString()) is { Fields: [] } bare)
        {
            return (T)bare.Make([])!;
        }

        if (reader.TokenType is JsonTokenType.StartObject && Find(NestedJson.NextMember(ref reader)) is { Fields: [_, ..] } found)
        {
            var value = (T)found.Make(FSharpFields.Read(ref reader, found.Fields, typeToConvert, options, $".{found.Name}"))!;
            if (NestedJson.NextMember(ref reader) is null)
            {
                return value;
            }
        }

        throw NestedJson.Misshapen(typeToConvert, $"one of its cases: {string.Join(", ", cases.Select(each => each.Name))}");
    }

    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options)
    {
        var found = cases[tagOf(value)];
        if (found.Fields is [])
        {
            writer.WriteStringValue(found.Name);
            return;
        }

        writer.WriteStartObject();
        writer.WritePropertyName(found.Name);
        FSharpFields.Write(writer, found.Fields, found.Read(value!), options);
        writer.WriteEndObject();
    }

    private static Case[] Cases()
    {
        List<Case> cases = [];
        foreach (var each in FSharpType.GetUnionCases(typeof(T), FSharpFields.AnyAccess))
        {
            cases.Add(new(
                each.Name,
                FSharpFields.Of(each.GetFields()),
                FSharpValue.PreComputeUnionReader(each, FSharpFields.AnyAccess).Invoke,
                FSharpValue.PreComputeUnionConstructor(each, FSharpFields.AnyAccess).Invoke));
        }

        return [.. cases];
    }

    private Case? Find(string? name) => Array.Find(cases, each => each.Name == name);

    private sealed record Case(string Name, (string, Type)[] Fields, Func<object, object?[]> Read, Func<object?[], object?> Make);
}
