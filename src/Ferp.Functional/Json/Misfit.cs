using System.Text.Json;

namespace Ferp.Functional.Json;

/// <summary>
/// Where JSON does not fit its type, and why. The serializer's own path ends at a converter and starts afresh inside it,
/// so each converter hands the rest of the path outward with its exception.
/// </summary>
internal readonly record struct Misfit(string Path, string Problem)
{
    private const string Rest = "Ferp.PathWithin";
    private const string Within = " Inside the container at: ";

    public static bool Is(Exception failure) => failure is JsonException or NotSupportedException;

    /// <summary>The path has no leading <c>$</c>.</summary>
    public static Misfit Of(Exception failure)
    {
        // A NotSupportedException has its path only in its message, and is wrapped to put it there.
        var (text, within) = (failure.Message.Split(" Path: $", 2), failure.Data[Rest] ?? failure.InnerException?.Data[Rest]);
        var path = failure is JsonException json ? json.Path?.TrimStart('$') : text is [_, var place] ? place.Split(" | LineNumber: ")[0] : "";
        return new($"{path}{within}", text[0].Split(Within)[0]);
    }

    /// <summary>What a container throws when the value at a step such as <c>[2]</c> has failed. The serializer adds the container's own path.</summary>
    public static Exception At(string step, Exception failure)
    {
        var (path, problem) = Of(failure);
        path = step + path;
        var message = path is "" ? problem : problem + Within + path;
        Exception outer = failure is JsonException ? new JsonException(message, failure) : new NotSupportedException(message, failure);
        outer.Data[Rest] = path;
        return outer;
    }
}
