using Orleans.Providers;

namespace Ferp.Orleans;

/// <summary>How a silo keeps the stores of one kind.</summary>
public sealed class GrainOptions
{
    internal GrainOptions()
    {
    }

    /// <summary>The name of the grain storage that holds the states. The default is the silo's default storage.</summary>
    public string StorageName { get; set; } = ProviderConstants.DEFAULT_STORAGE_PROVIDER_NAME;

    /// <summary>
    /// The period of the reminder that brings a store with subscriptions back after its silo has gone. The default is one
    /// minute, the least that Orleans allows unless <see cref="ReminderOptions.MinimumReminderPeriod"/> is lowered.
    /// </summary>
    public TimeSpan ReminderPeriod { get; set; } = TimeSpan.FromMinutes(1);

    /// <summary>How long a key remembers a message's id, unless <see cref="MaxIds"/> later ones come first. The default is 10 minutes.</summary>
    public TimeSpan IdWindow { get; set; } = TimeSpan.FromMinutes(10);

    /// <summary>The most ids that a key remembers. Each adds 16 bytes to its every write. The default is 4,096.</summary>
    public int MaxIds { get; set; } = 4096;

    /// <summary>A sentence for each option that is out of range.</summary>
    internal IEnumerable<string> Problems()
    {
        if (string.IsNullOrWhiteSpace(StorageName))
        {
            yield return $"{nameof(StorageName)} must not be empty. Leave it unset for the default storage.";
        }

        if (ReminderPeriod <= TimeSpan.Zero || ReminderPeriod > TimeSpan.FromDays(1))
        {
            yield return $"{nameof(ReminderPeriod)} must be above zero and at most a day, but is {ReminderPeriod}.";
        }

        if (IdWindow <= TimeSpan.Zero)
        {
            yield return $"{nameof(IdWindow)} must be above zero, but is {IdWindow}.";
        }

        if (MaxIds is < 1 or > 1_000_000)
        {
            yield return $"{nameof(MaxIds)} must be from 1 to 1000000, but is {MaxIds}.";
        }
    }
}
