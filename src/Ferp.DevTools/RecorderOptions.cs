namespace Ferp.DevTools;

/// <summary>How much history is kept. Past a limit the oldest is dropped, and the page says so.</summary>
public class RecorderOptions
{
    /// <summary>How many steps are kept for each store, from 1 to 1,000,000. The default is 10,000.</summary>
    public int MaxSteps { get; set; } = 10_000;

    /// <summary>About how much memory the history of all stores may take, from 64 KiB to 128 MiB. The default is 64 MiB.</summary>
    public long MaxBytes { get; set; } = 64 << 20;

    /// <summary>How many stores are kept, from 1 to 1,000. Stopped ones make room for new ones. The default is 100.</summary>
    public int MaxStores { get; set; } = 100;

    /// <summary>A copy that later changes cannot reach.</summary>
    internal RecorderOptions Checked() =>
        string.Join(' ', Problems().OfType<string>()) is { Length: > 0 } problems ? throw new ArgumentException(problems) : (RecorderOptions)MemberwiseClone();

    private protected static string? Range(string name, long value, long least, long most) =>
        value < least || value > most ? $"{name} must be from {least} to {most}, but is {value}." : null;

    private protected virtual IEnumerable<string?> Problems() =>
        [Range(nameof(MaxSteps), MaxSteps, 1, 1_000_000), Range(nameof(MaxBytes), MaxBytes, 64 << 10, 128 << 20), Range(nameof(MaxStores), MaxStores, 1, 1000)];
}
