using System.Collections.Frozen;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Ferp.Orleans;

/// <summary>
/// Writes and reads messages. Where the serializer cannot tell the cases of a message apart, the case's name goes
/// beside its JSON. A name from the wire is only ever looked up among those cases.
/// </summary>
internal sealed class MessageCodec<TMessage>(JsonCodec json)
    where TMessage : notnull
{
    private readonly FrozenDictionary<string, Type> cases = KnowsCases(json.Options) ? FrozenDictionary<string, Type>.Empty : FindCases();

    public (string? Type, string Json) Write(TMessage message)
    {
        var isCase = cases.TryGetValue(message.GetType().FullName!, out var found) && found == message.GetType();
        var type = isCase ? found! : typeof(TMessage);
        var text = json.Write(message, type);
        json.Check(message, type, text);
        return (isCase ? type.FullName : null, text);
    }

    public object Read(string? type, string text)
    {
        try
        {
            var known = type is null ? typeof(TMessage) : cases.GetValueOrDefault(type) ?? throw new JsonException($"It has no case '{type}'.");
            return json.Read(text, known) ?? throw new JsonException("The message is null.");
        }
        catch (Exception exception)
        {
            throw new InvalidOperationException(
                $"The message does not fit this silo's {Names.Of(typeof(TMessage))}, and was not applied. Upgrade silos before their callers. {exception.Message}");
        }
    }

    private static bool KnowsCases(JsonSerializerOptions options) => typeof(TMessage) == typeof(object)
        ? throw new ArgumentException("Messages of type object could not be read back. Give them a base type of their own.")
        : typeof(TMessage).IsSealed
            || (options.TryGetTypeInfo(typeof(TMessage), out var contract) && contract is not { Kind: JsonTypeInfoKind.Object, PolymorphismOptions: null });

    private static FrozenDictionary<string, Type> FindCases() => typeof(TMessage).Assembly.GetTypes()
        .Where(type => type is { IsAbstract: false, ContainsGenericParameters: false } && type != typeof(TMessage) && type.IsAssignableTo(typeof(TMessage)))
        .ToFrozenDictionary(type => type.FullName!);
}
