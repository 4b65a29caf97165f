using System.Text.Json;

namespace Ferp.Persistence;

/// <summary>
/// The message that is kept with an id, to tell a repeat from another use of that id. It is kept whole, since a hash could not be
/// migrated, and a repeat may come after a release has changed the message's type.
/// </summary>
internal static class FirstMessage
{
    public static string Write(Payload message) => JsonSerializer.Serialize(message, KeyJson.Default.Payload);

    /// <summary>One that can no longer be read is taken to be the same, as it is when none was kept.</summary>
    public static bool IsOtherThan(string kept, object message, Type root, PayloadCodec codec)
    {
        try
        {
            // A record that holds an array is equal to no other.
            return JsonSerializer.Deserialize(kept, KeyJson.Default.Payload) is { } stored && codec.ReadMessage(stored, root) is var first
                && !first.Equals(message) && codec.Write(first, root) != codec.TryWrite(message, root);
        }
        catch (Exception failure) when (failure is StorageException or JsonException)
        {
            return false;
        }
    }
}
