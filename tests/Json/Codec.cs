namespace Ferp.Tests.Json;

internal static class Codec
{
    public static readonly JsonSerializerOptions Plain = new JsonSerializerOptions().AddLanguageExt();

    public static string Encode<T>(T value) => JsonSerializer.Serialize(value, Plain);

    public static T Decode<T>(string json) => JsonSerializer.Deserialize<T>(json, Plain)!;

    public static void ComesBack<T>(T value) => Same(value, Decode<T>(Encode(value)));

    // Assert.Equal would enumerate these types, and so pass over their own equality.
    public static void Same<T>(T expected, T actual) => Assert.True(EqualityComparer<T>.Default.Equals(expected, actual), $"{expected} came back as {actual}");
}

public sealed record Point(int X, int Y);
