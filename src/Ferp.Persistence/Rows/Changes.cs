namespace Ferp.Persistence;

/// <summary>One change to storage. Those that wait together share a commit, whose number its task gives.</summary>
internal abstract class Change() : TaskCompletionSource<long>(TaskCreationOptions.RunContinuationsAsynchronously);

/// <summary>All that some turns of one key have led to.</summary>
internal sealed class KeyWrite(KeyName name, long now) : Change
{
    public KeyName Name => name;

    public long Now => now;

    /// <summary>The stamp of the row that a new one replaces, or 0 if there should be none. If it is another, nothing is written.</summary>
    public long Expected { get; init; }

    /// <summary>The life of that row. Members number their own commits, so a key that is made again may get a stamp that it has had.</summary>
    public long ExpectedLife { get; init; }

    /// <summary>The key's new row, if that has changed.</summary>
    public KeyRow? Row { get; set; }

    /// <summary>Its tags, if those have changed.</summary>
    public string[]? Tags { get; set; }

    /// <summary>The row of an older version that this replaces, to keep a copy of.</summary>
    public KeyRow? Replaced { get; set; }

    public List<IdRow> Ids { get; } = [];

    public List<OutboxRow> Posted { get; } = [];

    /// <summary>How many of its messages there is room to run at once. A storage may claim that many as it posts them, which saves each a commit.</summary>
    public int Places { get; set; }

    /// <summary>The messages that storage has claimed so.</summary>
    public List<OutboxRow> Claimed { get; } = [];

    /// <summary>The messages that it has applied. They leave the outbox in this very commit, which is why each is applied once.</summary>
    public List<OutboxRow> Received { get; } = [];

    public List<HistoryRow> History { get; } = [];

    /// <summary>How many of its latest turns its history keeps.</summary>
    public int HistoryLength { get; set; }

    public bool IsEmpty => Row is null && Ids.Count + Posted.Count + Received.Count + History.Count == 0;
}

/// <summary>Removes a key, with its tags and history. Its ids and its outbox stay.</summary>
internal sealed class KeyDelete(KeyName name, long? ifExpiredBy) : Change
{
    public KeyName Name => name;

    public long? IfExpiredBy => ifExpiredBy;

    public bool WasDeleted { get; set; }
}

/// <summary>Notes that a key could not be loaded, or with no error, that it now can.</summary>
internal sealed class LoadResult(KeyName name, string? error, long now) : Change
{
    public KeyName Name => name;

    public string? Error => error;

    public long Now => now;
}

/// <summary>Takes the rows of a queue that are due, and counts a try for each. A message brings those behind it along, uncounted.</summary>
internal sealed class OutboxClaim(string queue, long now, int limit) : Change
{
    public const int MaxFollowers = 63;

    public string Queue => queue;

    public long Now => now;

    public int Limit => limit;

    /// <summary>Each row that was due, and then its followers.</summary>
    public List<List<OutboxRow>> Lanes { get; } = [];
}

/// <summary>Moves a row of the outbox on, if it is still in the state that it was found in, and lets its lane go on if it can.</summary>
/// <param name="row">The row, with its new tries and error.</param>
/// <param name="from">Where it must stand.</param>
/// <param name="to">Where it goes, or null to delete it.</param>
/// <param name="now">The time.</param>
internal sealed class OutboxMove(OutboxRow row, OutboxState from, OutboxState? to, long now) : Change
{
    public OutboxRow Row => row;

    public OutboxState From => from;

    public OutboxState? To => to;

    public long Now => now;

    public long? Due { get; init; }

    /// <summary>The message that takes a finished request's place.</summary>
    public OutboxRow? Answer { get; init; }

    public bool WasMoved { get; set; }
}

/// <summary>Makes the rows that a process which has gone was running due again.</summary>
internal sealed class OutboxRecovery(long now) : Change
{
    public long Now => now;

    /// <summary>Rows that are interrupted again and again are spread over a minute, so that one which ends the process does not use up the tries of the rest.</summary>
    public static long? DueOf(OutboxRow row, long now) => row.Tries switch
    {
        0 => null,
        < 4 => now,
        _ => now + Random.Shared.Next(Math.Min(row.Tries * 5_000, 60_000)),
    };
}

/// <summary>Removes some of the ids and past turns that have expired.</summary>
internal sealed class Sweep(long now) : Change
{
    public const int Limit = 500;

    public long Now => now;

    public bool HasMore { get; set; }
}
