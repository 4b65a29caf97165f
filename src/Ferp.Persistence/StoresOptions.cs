namespace Ferp.Persistence;

/// <summary>How a host keeps its keys. The limits count all kinds together.</summary>
public sealed class StoresOptions
{
    internal StoresOptions()
    {
    }

    /// <summary>
    /// How many keys may be in memory. At the limit an idle key leaves, or the caller waits for one to be idle. If every one is held by a
    /// subscription, the caller is refused. The default is 100,000.
    /// </summary>
    public int MaxActiveKeys { get; set; } = 100_000;

    /// <summary>How many keys with nothing running may stay in memory, in case they are needed again. One that was used only once leaves sooner. The default is 5,000.</summary>
    public int MaxIdleKeys { get; set; } = 5_000;

    /// <summary>How long such a key stays. The default is one minute.</summary>
    public TimeSpan IdleTimeout { get; set; } = TimeSpan.FromMinutes(1);

    /// <summary>How long a message's id and its reply are remembered. The default is one day.</summary>
    public TimeSpan IdWindow { get; set; } = TimeSpan.FromDays(1);

    /// <summary>How many keys with jobs or other subscriptions are resumed each second after a start. The default is 2,000.</summary>
    public int ResumesPerSecond { get; set; } = 2_000;

    /// <summary>A sentence for each option that is out of range.</summary>
    internal IEnumerable<string> Problems() =>
        new (string Name, object Value, bool IsSound, string Range)[]
        {
            (nameof(MaxActiveKeys), MaxActiveKeys, MaxActiveKeys > 0, "at least 1"),
            (nameof(MaxIdleKeys), MaxIdleKeys, MaxIdleKeys >= 0, "at least 0"),
            (nameof(IdleTimeout), IdleTimeout, IdleTimeout >= TimeSpan.Zero, "at least zero"),
            (nameof(IdWindow), IdWindow, IdWindow > TimeSpan.Zero, "above zero"),
            (nameof(ResumesPerSecond), ResumesPerSecond, ResumesPerSecond > 0, "at least 1"),
        }.Where(option => !option.IsSound).Select(option => $"{option.Name} must be {option.Range}, but is {option.Value}.");
}
