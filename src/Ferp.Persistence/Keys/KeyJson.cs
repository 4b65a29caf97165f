using System.Text.Json.Serialization;

namespace Ferp.Persistence;

/// <summary>The JSON of a key's tags, deadlines, and the messages and replies of its ids, which is a stored format.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, IgnoreReadOnlyProperties = true, RespectRequiredConstructorParameters = true, RespectNullableAnnotations = true)]
[JsonSerializable(typeof(IReadOnlyList<StoredDeadline>))]
[JsonSerializable(typeof(string[]))]
[JsonSerializable(typeof(Payload))]
[JsonSerializable(typeof(List<KeptReply>))]
internal sealed partial class KeyJson : JsonSerializerContext;
