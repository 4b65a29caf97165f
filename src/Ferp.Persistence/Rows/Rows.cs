using System.Security.Cryptography;
using System.Text;

namespace Ferp.Persistence;

// What storage holds for keys. Times are Unix milliseconds.

internal readonly record struct KeyName(string Kind, string Key)
{
    public override string ToString() => $"{Kind} '{Names.OfKey(Key)}'";
}

/// <summary>A key's row.</summary>
/// <param name="Name">Its kind and key.</param>
/// <param name="Version">The version of its state's shape.</param>
/// <param name="Json">Its state.</param>
internal sealed record KeyRow(KeyName Name, int Version, string Json)
{
    /// <summary>The number of the commit that wrote it.</summary>
    public long Stamp { get; init; }

    /// <summary>A number that it is given when it is first stored. A key that is deleted and made again has another.</summary>
    public long Life { get; init; }

    /// <summary>When its state last changed.</summary>
    public long Changed { get; init; }

    /// <summary>Null in a row that was edited by hand.</summary>
    public string? Checksum { get; init; }

    /// <summary>Its tags, as a JSON array, or null if it has none.</summary>
    public string? Tags { get; init; }

    /// <summary>Its deadlines, as a JSON array, or null if it has none.</summary>
    public string? Deadlines { get; init; }

    /// <summary>When it next needs attention: for a deadline, or to be deleted.</summary>
    public long? Due { get; init; }

    public long? Expires { get; init; }

    /// <summary>Whether it lists a subscription that is not a deadline, and so is loaded at each start.</summary>
    public bool IsAwake { get; init; }

    /// <summary>Whether it is listed as a key that cannot be loaded.</summary>
    public bool WasUnloadable { get; init; }

    public bool IsIntact => Checksum is null || Checksum == ChecksumOf(Version, Json);

    public static string ChecksumOf(int version, string json) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes($"{version}:{json}")), 0, 8);
}

/// <summary>A key's place in the index of due times, or of awake keys.</summary>
internal sealed record WakeRow(long Row, KeyName Name, long Due, long? Expires);

/// <summary>The id of a message that was applied, with its reply if it gave one.</summary>
internal sealed record IdRow(string Id, long Expires, Payload? Reply)
{
    /// <summary>Whether it is written with its message, and not later with its reply.</summary>
    public bool IsNew { get; init; }

    /// <summary>Its <see cref="FirstMessage"/>, if the kind keeps those.</summary>
    public string? Message { get; init; }
}

internal sealed record HistoryRow(long At, long Expires, string Name, string? From, Payload? Message, int Version, string Json, string? TraceId)
{
    /// <summary>Its <see cref="TurnTraffic"/>, as JSON. Only the inspector reads it back.</summary>
    public string? Traffic { get; init; }

    /// <summary>A message that can no longer be read is left out.</summary>
    public PastTurn<TState, TMessage> ToTurn<TState, TMessage>(StateCodec<TState> codec)
        where TMessage : notnull
    {
        var turn = new PastTurn<TState, TMessage>(DateTimeOffset.FromUnixTimeMilliseconds(At), Name, codec.Restore(Version, Json)) { From = From, TraceId = TraceId };
        try
        {
            return Message is null ? turn : turn with { Message = (TMessage)codec.Payloads.ReadMessage(Message, typeof(TMessage)) };
        }
        catch (StorageException)
        {
            return turn;
        }
    }
}

/// <summary>A key that could not be loaded.</summary>
internal sealed record UnloadableRow(KeyName Name, string Error, int Tries, long Since);

/// <summary>Where a row of the outbox stands. The numbers are a stored format.</summary>
internal enum OutboxState
{
    /// <summary>Earlier rows of its lane must go first.</summary>
    Behind = 0,
    Ready = 1,
    Running = 2,

    /// <summary>It has failed, and is due again later.</summary>
    Waiting = 3,
    Parked = 4,
}

/// <summary>A request or a message that a key owes. The rows with the same sender and receiver are a lane.</summary>
/// <param name="From">The key that owes it.</param>
/// <param name="To">The key that a message is for, or null for a request.</param>
/// <param name="Payload">The request or the message.</param>
/// <param name="Trace">The W3C id of the span that it follows from.</param>
internal sealed record OutboxRow(KeyName From, KeyName? To, Payload Payload, string? Trace)
{
    /// <summary>The queue of every message. That of a request is its kind's name.</summary>
    public const string Messages = "";

    /// <summary>How many of one key's requests may be on their first try at once, so that no key takes every place.</summary>
    public const int RequestsAtOnce = 16;

    /// <summary>Its place in the order of all rows, once it is stored.</summary>
    public long Row { get; init; }

    /// <summary>What a request's runner knows it by. A message has one only if it is that request's answer.</summary>
    public string? Id { get; init; }

    /// <summary>Its sender's <see cref="KeyRow.Life"/>. An answer is only for that one.</summary>
    public long Life { get; init; }

    public int Tries { get; init; }

    public string? Error { get; init; }

    public long ParkedAt { get; init; }

    public string Queue => To is null ? From.Kind : Messages;
}

internal static class Clock
{
    public static long Now(this TimeProvider time) => time.GetUtcNow().ToUnixTimeMilliseconds();

    public static long After(long now, TimeSpan span) => now + (span.Ticks / TimeSpan.TicksPerMillisecond);
}
