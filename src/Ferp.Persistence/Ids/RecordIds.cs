using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace Ferp.Persistence;

/// <summary>What a key that has one record keeps of its latest messages. Both are stored formats.</summary>
/// <param name="Hashes">Their ids, oldest first. Each is 12 bytes of its SHA-256, then the Unix second when it came, big-endian.</param>
/// <param name="Replies">The replies to the latest of them, as a JSON array of <see cref="KeptReply"/>.</param>
internal readonly record struct KeptIds(byte[]? Hashes, string? Replies);

internal sealed record KeptReply(byte[] Hash, Payload Reply);

/// <summary>Applies each id once, for a key that is kept in one record. Only the store's owner changes this.</summary>
internal sealed class RecordIds(TimeSpan window, int maxIds, TimeProvider time, PayloadCodec codec)
{
    /// <summary>How many characters of replies are kept beside the latest. They are part of every write.</summary>
    public const int MaxReplyLength = 32 * 1024;

    private const int HashSize = 12;
    private const int EntrySize = HashSize + sizeof(uint);

    // Every step applied since the last commit began is in the next, and shares its fate. So do their ids.
    private List<byte[]>? applied;
    private bool hasCommitted;
    private volatile Kept stored = new(default, []);

    /// <summary>An id of no key. While a storage has it, it may have ids that were copied from records.</summary>
    public static (KeyName Name, string Id) SignOfCopies { get; } = (new("", ""), "ferp-record-ids");

    private long Now => time.GetUtcNow().ToUnixTimeSeconds();

    public static bool IsSound(byte[]? ids) => ids is null || ids.Length % EntrySize == 0;

    public static byte[] HashOf(string id) => SHA256.HashData(Encoding.BigEndianUnicode.GetBytes(id))[..HashSize];

    /// <summary>The name of an id that was copied from a record, which had only its hash.</summary>
    public static string CopiedId(ReadOnlySpan<byte> hash) => $"ferp-record-id:{Convert.ToHexStringLower(hash)}";

    /// <summary>A record's ids as rows.</summary>
    public static IEnumerable<IdRow> RowsOf(KeptIds ids, TimeSpan window)
    {
        var replies = RepliesIn(ids);
        return (ids.Hashes ?? []).Chunk(EntrySize).Select(entry => new IdRow(
            CopiedId(entry.AsSpan(..HashSize)), Clock.After((BinaryPrimitives.ReadUInt32BigEndian(entry.AsSpan(HashSize)) + 1) * 1000L, window), Find(replies, entry[..HashSize])));
    }

    public void Restore(KeptIds ids) => stored = new(ids, RepliesIn(ids));

    public Payload? ReplyTo(string id) => Find(stored.Replies, HashOf(id));

    /// <summary>The turn of a message. It does nothing if one with the same id has been applied.</summary>
    public RecordTurn TurnFor(object message, string? id, Question? question) =>
        new(id is null ? Effects.Send(message) : new OnceEffect(this, HashOf(id), message)) { Question = question, Settles = question?.Expected is not null };

    /// <summary>Has a commit written with the ids and the replies of its turns. If that fails, those are forgotten.</summary>
    public async ValueTask CommitAsync<TState>(Commit<TState> commit, Func<KeptIds, ValueTask> write)
    {
        var hashes = TakeNext();
        var replies = stored.Replies.FindAll(kept => hashes.AsSpan().IndexOf(kept.Hash) >= 0);
        foreach (var note in commit.Notes<ReplyNote>())
        {
            if (note.Question is KeptQuestion { HasReply: false } question && HashOf(question.Id) is var hash && Find(replies, hash) is null && question.PayloadOf(note.Reply, codec) is { } reply)
            {
                replies.Add(new(hash, reply));
            }
        }

        var length = 0;
        replies.RemoveRange(0, replies.SkipLast(1).Reverse().Count(kept => (length += kept.Reply.Json.Length + kept.Reply.Type.Length + 80) > MaxReplyLength));
        var json = replies.SequenceEqual(stored.Replies) ? stored.Ids.Replies : replies.Count == 0 ? null : JsonSerializer.Serialize(replies, KeyJson.Default.ListKeptReply);
        await write(new(hashes, json)).ConfigureAwait(false);
        stored = new(new(hashes, json), replies);
    }

    private static Payload? Find(List<KeptReply> replies, byte[] hash) => replies.Find(kept => kept.Hash.AsSpan().SequenceEqual(hash))?.Reply;

    private static List<KeptReply> RepliesIn(KeptIds ids)
    {
        try
        {
            return ids.Replies is null ? [] : JsonSerializer.Deserialize(ids.Replies, KeyJson.Default.ListKeptReply) is { } all && !all.Contains(null!) ? all : throw new JsonException();
        }
        catch (JsonException damage)
        {
            throw new StorageException("The replies in its record are damaged, and have been left as they are.", damage);
        }
    }

    private byte[]? TakeNext()
    {
        var added = applied;
        var old = stored.Ids.Hashes.AsSpan();

        // Dropping old ids as a store opens would make a read cost a write.
        while (hasCommitted && !old.IsEmpty && Now - BinaryPrimitives.ReadUInt32BigEndian(old[HashSize..]) > window.TotalSeconds + 1)
        {
            old = old[EntrySize..];
        }

        (applied, hasCommitted) = (null, true);
        if (added is null)
        {
            return old.Length == (stored.Ids.Hashes?.Length ?? 0) ? stored.Ids.Hashes : old.IsEmpty ? null : old.ToArray();
        }

        var fresh = Math.Min(added.Count, maxIds);
        var kept = Math.Min(old.Length, (maxIds - fresh) * EntrySize);
        var next = new byte[kept + (fresh * EntrySize)];
        old[^kept..].CopyTo(next);
        for (var i = 0; i < fresh; i++)
        {
            var entry = next.AsSpan(kept + (i * EntrySize));
            added[^(fresh - i)].CopyTo(entry);
            BinaryPrimitives.WriteUInt32BigEndian(entry[HashSize..], (uint)Now);
        }

        return next;
    }

    private bool Has(byte[] hash) => stored.Ids.Hashes.AsSpan().IndexOf(hash) >= 0 || applied?.Exists(other => other.AsSpan().SequenceEqual(hash)) == true;

    internal sealed class RecordTurn(Eff message) : MessageTurn(message)
    {
        public bool WasRepeat => Subject is OnceEffect { WasRepeat: true };

        public override void Discarded()
        {
            if (Subject is OnceEffect once)
            {
                once.Ids.applied?.Remove(once.Hash);
            }
        }
    }

    private sealed record Kept(KeptIds Ids, List<KeptReply> Replies);

    private sealed record OnceEffect(RecordIds Ids, byte[] Hash, object Message) : SendEffect(Message)
    {
        public bool WasRepeat { get; private set; }

        internal override (TState, Eff) Apply<TState>(TState state, Update<TState>? update)
        {
            WasRepeat = Ids.Has(Hash);
            if (WasRepeat)
            {
                return (state, Effects.None);
            }

            var (next, effect) = base.Apply(state, update);
            _ = effect ?? throw Effects.NullFrom("action", this);
            (Ids.applied ??= []).Add(Hash);
            return (next, effect);
        }
    }
}
