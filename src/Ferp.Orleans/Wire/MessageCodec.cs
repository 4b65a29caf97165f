using System.Collections.Frozen;
using System.Text.Json;

namespace Ferp.Orleans;

/// <summary>
/// Writes and reads messages. Where the serializer cannot tell the cases of a message apart, the case's name goes
/// beside its JSON. A name from the wire is only ever looked up among those cases.
/// </summary>
internal sealed class MessageCodec<TMessage>(JsonCodec json)
    where TMessage : notnull
{
    private readonly FrozenDictionary<string, Type> cases = typeof(TMessage) == typeof(object)
        ? throw new ArgumentException("Messages of type object could not be read back. Give them a base type of their own.")
        : DeclaredTypes.CasesOf(typeof(TMessage), json.Options).ToFrozenDictionary(type => type.FullName!);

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
            throw Refusal.UnknownMessage(typeof(TMessage), exception);
        }
    }
}
