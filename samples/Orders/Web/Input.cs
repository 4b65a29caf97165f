using System.Diagnostics.CodeAnalysis;
using System.Text;
using Ferp.Persistence;
using Microsoft.Net.Http.Headers;

namespace Orders;

/// <summary>The limits on input, and the answers that say why a call was refused.</summary>
public static class Input
{
    public const string KeyHeader = "Idempotency-Key";
    public const int MaxBodyBytes = 4096;
    public const int MaxNameLength = 64;

    public static bool IsToken([NotNullWhen(true)] string? text, int longest) => text is { Length: > 0 } && text.Length <= longest && text.All(c => c is > ' ' and <= '~');

    public static (bool, string, string) KeyRule(string? key) => (IsToken(key, 128), KeyHeader, "This header must be 1 to 128 visible ASCII characters.");

    /// <summary>A 422 with the reason for each rule that does not hold, or null if they all do.</summary>
    public static IResult? Check(params (bool Holds, string Field, string Reason)[] rules) => rules.All(rule => rule.Holds)
        ? null
        : Results.ValidationProblem(
            rules.Where(rule => !rule.Holds).ToDictionary(rule => rule.Field, rule => new[] { rule.Reason }), statusCode: StatusCodes.Status422UnprocessableEntity);

    public static IResult NotFound(string reason) => Results.Problem(reason, statusCode: StatusCodes.Status404NotFound);

    public static IResult Conflict(string reason) => Results.Problem(reason, statusCode: StatusCodes.Status409Conflict);

    /// <summary>ASP.NET Core answers 500 to a JSON body whose charset is quoted, or is one that .NET does not know.</summary>
    public static Task CheckCharsetAsync(HttpContext http, RequestDelegate next)
    {
        if (!MediaTypeHeaderValue.TryParse(http.Request.ContentType, out var type) || !type.Charset.HasValue)
        {
            return next(http);
        }

        type.Charset = HeaderUtilities.RemoveQuotes(type.Charset);
        http.Request.ContentType = type.ToString();
        return Encoding.GetEncodings().Any(known => type.Charset.Equals(known.Name, StringComparison.OrdinalIgnoreCase))
            ? next(http)
            : Results.Problem("The body's charset is not known. Send it as utf-8.", statusCode: StatusCodes.Status415UnsupportedMediaType).ExecuteAsync(http);
    }

    public static async Task AnswerReusedKeysAsync(HttpContext http, RequestDelegate next)
    {
        try
        {
            await next(http);
        }
        catch (IdReusedException)
        {
            await Check((false, KeyHeader, "This key was used for another request. Give each new request its own."))!.ExecuteAsync(http);
        }
    }
}
