using System.Globalization;
using System.Text.Json;
using LanguageExt;

namespace Uptime;

/// <summary>What is wrong with one field of the input.</summary>
public sealed record Mistake(string Field, string Message);

/// <summary>Checks a target, wherever it was written: in a request, an argument or the configuration.</summary>
public static class TargetInput
{
    public const int MaxNameLength = 100;
    public const int MaxBodyLength = 16 * 1024;

    public static Either<Mistake, Target> Parse(string name, string? url, string? everySeconds)
    {
        if (name.Length is 0 or > MaxNameLength || name.Any(c => char.IsControl(c) || c == '/'))
        {
            return new Mistake("name", $"name must be 1 to {MaxNameLength} characters, with no slash and no control character.");
        }

        if (WebUrl(url) is not { } address)
        {
            return new Mistake("url", "url must be an absolute http or https URL of at most 2048 characters.");
        }

        return double.TryParse(everySeconds, NumberStyles.Float, CultureInfo.InvariantCulture, out var seconds) && seconds is >= 0.1 and <= 86_400
            ? new Target(name, address, TimeSpan.FromSeconds(seconds))
            : new Mistake("everySeconds", "everySeconds must be a number from 0.1 to 86400.");
    }

    public static Uri? WebUrl(string? text) =>
        text is { Length: <= 2048 } && Uri.TryCreate(text, UriKind.Absolute, out var url) && url.Scheme is "http" or "https" ? url : null;

    /// <summary>Reads a JSON body in UTF-8, or in any encoding that a byte-order mark names.</summary>
    public static async Task<Either<Mistake, Target>> ReadAsync(string name, Stream body, CancellationToken cancel)
    {
        using var reader = new StreamReader(body);
        var text = new char[MaxBodyLength + 1];
        var length = await reader.ReadBlockAsync(text, cancel);
        if (length > MaxBodyLength)
        {
            return new Mistake("body", $"The body must be at most {MaxBodyLength} characters.");
        }

        // The reader puts this in place of bytes that it cannot decode.
        if (text.Contains('\uFFFD'))
        {
            return new Mistake("body", "The body must be in UTF-8, or begin with a byte-order mark.");
        }

        try
        {
            var fields = JsonSerializer.Deserialize<Body>(text.AsSpan(0, length), JsonSerializerOptions.Web);
            return Parse(name, TextOf(fields.Url), TextOf(fields.EverySeconds));
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            return new Mistake("body", "The body must be a JSON object with url and everySeconds.");
        }

        static string? TextOf(JsonElement value) => value.ValueKind is JsonValueKind.String or JsonValueKind.Number ? value.ToString() : null;
    }

    private readonly record struct Body(JsonElement Url, JsonElement EverySeconds);
}
