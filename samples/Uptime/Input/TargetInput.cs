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
            using var json = JsonDocument.Parse(text.AsMemory(0, length));
            return json.RootElement.ValueKind is JsonValueKind.Object ? Parse(name, [.. json.RootElement.EnumerateObject()]) : BadBody($"it is {Brief(json.RootElement)}");
        }
        catch (JsonException mistake)
        {
            return BadBody(length == 0 ? "it is empty" : $"it is not JSON at line {mistake.LineNumber + 1}, byte {mistake.BytePositionInLine + 1}");
        }
        catch (InvalidOperationException)
        {
            return BadBody("it has half of a surrogate pair");
        }

        static Mistake BadBody(string why) => new("body", $"The body must be a JSON object with url and everySeconds, but {why}.");
    }

    private static Either<Mistake, Target> Parse(string name, JsonProperty[] fields)
    {
        return Parse(name, TextOf("url"), TextOf("everySeconds")).MapLeft(mistake => mistake.Field == "name" ? mistake : mistake with
        {
            Message = Find(mistake.Field) is { } given ? $"{mistake.Message} It is {Brief(given)}."
                : $"{mistake.Message} It is missing: the body has {(fields is [] ? "no fields" : string.Join(", ", fields.Take(10).Select(field => field.Name)))}.",
        });

        JsonElement? Find(string wanted) => fields.Where(field => field.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase)).Select(field => (JsonElement?)field.Value).LastOrDefault();

        string? TextOf(string wanted) => Find(wanted) is { ValueKind: JsonValueKind.String or JsonValueKind.Number } value ? value.ToString() : null;
    }

    private static string Brief(JsonElement value) => value.GetRawText() is { Length: <= 100 } text ? text : $"a long {value.ValueKind.ToString().ToLowerInvariant()}";
}
