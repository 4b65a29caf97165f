using System.Text.Json;
using System.Text.Json.Serialization;

namespace Ferp.Persistence;

/// <summary>Whom a past turn heard from, and what it said. The outbox forgets a row once it is done, so history keeps this. It is a stored format.</summary>
/// <param name="From">The key that sent its message.</param>
/// <param name="IsCall">Whether a caller did.</param>
/// <param name="Sent">The first of the messages and requests that it posted.</param>
/// <param name="Unlisted">How many more it posted.</param>
/// <param name="Reply">Its reply, if a caller asked for one.</param>
internal sealed record TurnTraffic(KeyName? From, bool IsCall, PostedRow[] Sent, int Unlisted, Payload? Reply)
{
    private const int MaxSent = 20;

    public static string Write(TurnScript turn, List<OutboxRow> posted, PayloadCodec payloads) => JsonSerializer.Serialize(
        new(
            turn.Turn is DeliveryTurn { Row: { Id: null } row } ? row.From : null,
            turn.Turn is KeyTurn and not DeliveryTurn,
            [.. posted.Take(MaxSent).Select(each => new PostedRow(each.To, each.Payload, each.Id))],
            Math.Max(0, posted.Count - MaxSent),
            turn.Notes.OfType<ReplyNote>().FirstOrDefault(note => note.Question is { Expected: not null, HasReply: false }) is { Reply: var reply }
                ? payloads.TryWrite(reply.Value, reply.DeclaredType)
                : null),
        TrafficJson.Default.TurnTraffic);

    public static TurnTraffic? Read(string? json)
    {
        try
        {
            return json is null ? null : JsonSerializer.Deserialize(json, TrafficJson.Default.TurnTraffic);
        }
        catch (JsonException)
        {
            return null;
        }
    }
}

internal sealed record PostedRow(KeyName? To, Payload Payload, string? Id);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault, RespectNullableAnnotations = true)]
[JsonSerializable(typeof(TurnTraffic))]
internal sealed partial class TrafficJson : JsonSerializerContext;
