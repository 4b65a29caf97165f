namespace Ferp.Persistence;

internal enum MemberStatus
{
    /// <summary>It has yet to join, or belongs to another cluster, or to an earlier one.</summary>
    Unknown,
    Alive,
    Dead,
}

/// <summary>
/// The processes that share one storage of keys, as one of them sees it. The cluster says where a key runs. Storage alone keeps
/// the laws, so a cluster that runs a key twice, or calls a live member dead, costs time and no data.
/// </summary>
internal interface IKeyCluster
{
    /// <summary>This process's name, which no other has had.</summary>
    string Member { get; }

    /// <summary>Ends when the others can be reached.</summary>
    Task Joined { get; }

    /// <summary>Changes when a member comes or goes.</summary>
    long Version { get; }

    MemberStatus StatusOf(string member);

    /// <summary>The way to the keys of a kind, or null if no member has it.</summary>
    IKeyOwner? OwnerOf(string kind);

    /// <summary>Whether it falls to this member to wake a key. The members that have its kind share that work.</summary>
    bool Wakes(WakeRow row);

    /// <summary>Whether another member runs a kind with other code, and so may read what this one cannot.</summary>
    bool HasOtherRelease(string kind);

    /// <summary>The work that is stuck in the other members' memory.</summary>
    Task<List<StuckItem>> StuckElsewhereAsync();

    Task<bool> ResolveElsewhereAsync(string id, bool again);
}
