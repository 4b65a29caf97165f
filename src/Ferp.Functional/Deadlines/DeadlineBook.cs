using System.Globalization;
using System.Text;

namespace Ferp.Functional;

/// <summary>A deadline as it is stored. All of it is a stored format.</summary>
/// <param name="Child">The keys on the way to its child. Types are left out, so that they can be renamed.</param>
/// <param name="Name">Its name, and its key if it has one.</param>
/// <param name="Time">The span or the point in time that it was given.</param>
/// <param name="Due">When it fires.</param>
/// <param name="HasFired">Whether it has. It is kept for as long as it is listed.</param>
internal sealed record StoredDeadline(string Child, string Name, string Time, DateTimeOffset Due, bool HasFired)
{
    public (string, string, string) Identity => (Child, Name, Time);

    public static StoredDeadline Of(DeadlineId id, DateTimeOffset now) => new(
        string.Concat((id.Place?.Path() ?? []).Reverse().Select(place => $"[{(place.Slot.Key is { } key ? Storable(key) : "")}]")),
        id.Key is null ? Storable(id.Name) : $"{Storable(id.Name)} [{Storable(id.Key)}]",
        id.At?.ToString("O", CultureInfo.InvariantCulture) ?? id.After.ToString("c", CultureInfo.InvariantCulture),
        id.DueFrom(now),
        HasFired: false);

    /// <summary>Text as it comes back from storage, which cannot hold half a surrogate pair. Cutting a long key may leave one.</summary>
    private static string Storable(object key) => Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(Names.OfKey(key)));
}

/// <summary>The deadlines that a stored state lists, each with the time that it is due. It never changes: a commit makes the next.</summary>
internal sealed class DeadlineBook
{
    public static readonly DeadlineBook Empty = new(null, [], hasOtherSources: false);
    public static readonly DeadlineBook OnlyOthers = new(null, [], hasOtherSources: true);

    private readonly OrderedDictionary<DeadlineId, StoredDeadline>? listed;

    /// <param name="listed">Those that the running store knows.</param>
    /// <param name="unmatched">Those that were restored, and have not been matched with what the state lists.</param>
    /// <param name="hasOtherSources">Whether the state lists anything else.</param>
    public DeadlineBook(OrderedDictionary<DeadlineId, StoredDeadline>? listed, IReadOnlyList<StoredDeadline> unmatched, bool hasOtherSources)
    {
        (this.listed, HasOtherSources) = (listed, hasOtherSources);
        All = listed is null ? unmatched : [.. listed.Values, .. unmatched];
        NextDue = All.Where(static deadline => !deadline.HasFired).Min(static deadline => (DateTimeOffset?)deadline.Due);
    }

    public IReadOnlyList<StoredDeadline> All { get; }

    public DateTimeOffset? NextDue { get; }

    /// <summary>Whether the state lists a subscription that is not a deadline, and so needs a running store.</summary>
    public bool HasOtherSources { get; }

    public static DeadlineBook Of(IReadOnlyList<StoredDeadline> restored) => restored.Count == 0 ? Empty : new(null, restored, hasOtherSources: false);

    public StoredDeadline? Find(DeadlineId id) => listed?.GetValueOrDefault(id);
}
