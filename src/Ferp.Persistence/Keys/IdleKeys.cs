namespace Ferp.Persistence;

/// <summary>
/// The keys that may leave memory, in the order that they should. One that has been used only once is kept briefly: most are not used again,
/// and keeping them long enough for the collector to promote them costs more than loading the few that are. It is used under one lock.
/// </summary>
internal sealed class IdleKeys(int limit)
{
    private const int MaxUsedOnce = 32;

    private readonly LinkedList<ActiveKey> usedOnce = [];
    private readonly LinkedList<ActiveKey> usedAgain = [];

    // The hashes of keys that were loaded lately, so that one which comes back is known to be in use.
    private readonly int[] loaded = new int[Math.Clamp(limit, 1, 1 << 20) * 2];

    public int Count => usedOnce.Count + usedAgain.Count;

    public bool AreTooMany => usedOnce.Count > MaxUsedOnce || Count > limit;

    public ActiveKey? NextToLeave => (usedOnce.First ?? usedAgain.First)?.Value;

    public ActiveKey? Oldest => usedAgain.First?.Value is { } first && !(usedOnce.First?.Value.IdleSince < first.IdleSince) ? first : usedOnce.First?.Value;

    public static void Remove(ActiveKey key) => key.IdleSeat?.List?.Remove(key.IdleSeat);

    /// <summary>Notes that a key is being loaded, and says whether it was lately.</summary>
    public bool IsBack(KeyName name)
    {
        var hash = name.GetHashCode();
        ref var slot = ref loaded[(uint)hash % loaded.Length];
        (var isBack, slot) = (slot == hash, hash);
        return isBack;
    }

    public void Add(ActiveKey key) => (key.IsUsedAgain ? usedAgain : usedOnce).AddLast(key.IdleSeat ??= new(key));
}
