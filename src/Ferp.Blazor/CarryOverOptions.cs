using System.Text.Json;

namespace Ferp.Blazor;

/// <summary>How a prerendered state gets to the interactive page.</summary>
public sealed class CarryOverOptions
{
    internal static readonly TimeSpan DefaultTimeout = TimeSpan.FromSeconds(5);

    private static readonly TimeSpan LongestTimeout = TimeSpan.FromMinutes(10);

    /// <summary>How long the page waits for the store's effects. The default is 5 seconds, and the most is 10 minutes.</summary>
    public TimeSpan Timeout
    {
        get;
        set
        {
            ArgumentOutOfRangeException.ThrowIfLessThan(value, TimeSpan.Zero, nameof(Timeout));
            ArgumentOutOfRangeException.ThrowIfGreaterThan(value, LongestTimeout, nameof(Timeout));
            field = value;
        }
    } = DefaultTimeout;

    /// <summary>
    /// The most JSON that is carried to a circuit. It goes back in one SignalR message, nearly twice as long, and a message over 32 KB
    /// ends the connection. The default is 12,000 bytes. WebAssembly has no such limit.
    /// </summary>
    public int MaxCircuitBytes
    {
        get;
        set
        {
            ArgumentOutOfRangeException.ThrowIfNegative(value, nameof(MaxCircuitBytes));
            field = value;
        }
    } = 12_000;

    /// <summary>How the state is written and read. LanguageExt's converters are added after yours.</summary>
    public JsonSerializerOptions Json { get; } = new() { IncludeFields = true };
}
