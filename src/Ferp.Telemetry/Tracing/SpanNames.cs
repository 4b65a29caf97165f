using System.Runtime.CompilerServices;

namespace Ferp.Telemetry;

/// <summary>Keeps the latest spans' names, so that most spans make no string. A newcomer takes the place of whatever was there.</summary>
internal static class SpanNames
{
    private static readonly Entry?[] Recent = new Entry[256];

    public static string Of(string work, string name)
    {
        ref var entry = ref Recent[RuntimeHelpers.GetHashCode(name) & (Recent.Length - 1)];
        return (entry is { } known && known.Name == name && known.Work == work ? known : entry = new(work, name, $"{work} {name}")).Span;
    }

    private sealed record Entry(string Work, string Name, string Span);
}
