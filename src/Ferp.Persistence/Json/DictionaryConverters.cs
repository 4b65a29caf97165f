using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Ferp.Functional.Json;

namespace Ferp.Persistence;

/// <summary>
/// Takes the dictionaries whose keys the serializer cannot write as member names, such as strongly typed ids. They get the
/// shape of LanguageExt's maps, an array of keys with values, which is a stored format.
/// </summary>
/// <param name="plain">The same options without this factory, to ask how a key is written.</param>
internal sealed class DictionaryConverters(JsonSerializerOptions plain) : JsonConverterFactory
{
    private static readonly Type[] Definitions =
    [
        typeof(Dictionary<,>), typeof(IDictionary<,>), typeof(IReadOnlyDictionary<,>), typeof(SortedDictionary<,>),
        typeof(ImmutableDictionary<,>), typeof(IImmutableDictionary<,>), typeof(ImmutableSortedDictionary<,>),
    ];

    public override bool CanConvert(Type typeToConvert) =>
        typeToConvert.IsGenericType && Definitions.Contains(typeToConvert.GetGenericTypeDefinition()) && CannotBeName(typeToConvert.GenericTypeArguments[0]);

    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        (JsonConverter)Activator.CreateInstance(typeof(Entries<,,>).MakeGenericType([typeToConvert, .. typeToConvert.GenericTypeArguments]))!;

    /// <summary>The serializer has names for enums and for .NET's simple types, and a user's converter may give one too.</summary>
    private bool CannotBeName(Type key) =>
        !key.IsEnum && (!StoredShape.IsLibrary(key) || key.IsAssignableTo(typeof(ITuple))) && plain.TryGetTypeInfo(key, out var contract)
        && (contract.Kind is not JsonTypeInfoKind.None || !WritesNames(contract.Converter));

    private static bool WritesNames(JsonConverter converter) => Array.Exists(converter.GetType().GetMethods(), method =>
        method.Name == nameof(JsonConverter<>.WriteAsPropertyName) && method.DeclaringType != method.GetBaseDefinition().DeclaringType);

    private sealed class Entries<TDictionary, TKey, TValue> : JsonConverter<TDictionary>
        where TDictionary : IEnumerable<KeyValuePair<TKey, TValue>>
        where TKey : notnull
    {
        public override TDictionary Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            Dictionary<TKey, TValue> entries = [];
            var isArray = reader.TokenType is JsonTokenType.StartArray;

            // The serializer itself writes such a dictionary as {} for as long as it is empty, so a stored state may hold that.
            if (!isArray && !(reader.TokenType is JsonTokenType.StartObject && NestedJson.NextMember(ref reader) is null))
            {
                throw NestedJson.Misshapen(typeToConvert, NestedJson.Entries);
            }

            while (isArray && reader.Read() && reader.TokenType is not JsonTokenType.EndArray)
            {
                var (key, value) = NestedJson.ReadEntry<TKey, TValue>(ref reader, options, typeToConvert, entries.Count);
                if (!entries.TryAdd(NestedJson.NotNull(key, "A dictionary's key"), value))
                {
                    throw new JsonException($"The JSON for {NestedJson.NameOf(typeToConvert)} has the key '{key}' twice. Keep one of its values.");
                }
            }

            return (TDictionary)(object)(
                entries is TDictionary ? entries
                : typeToConvert == typeof(SortedDictionary<TKey, TValue>) ? new SortedDictionary<TKey, TValue>(entries)
                : typeToConvert == typeof(ImmutableSortedDictionary<TKey, TValue>) ? entries.ToImmutableSortedDictionary()
                : (IReadOnlyDictionary<TKey, TValue>)entries.ToImmutableDictionary());
        }

        public override void Write(Utf8JsonWriter writer, TDictionary value, JsonSerializerOptions options) =>
            writer.WriteEntries(value.Select(entry => (entry.Key, entry.Value)), options);
    }
}
