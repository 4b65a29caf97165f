using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;

namespace Ferp.Orleans;

/// <summary>
/// The ids of the messages that a key has applied lately, oldest first. Each is stored as 12 bytes of its SHA-256, then
/// the Unix second when it came, big-endian. Only the store's owner uses this.
/// </summary>
internal sealed class MessageIds(GrainOptions options, TimeProvider time)
{
    public const int MaxLength = 256;

    private const int HashSize = 12;
    private const int EntrySize = HashSize + sizeof(uint);

    // Every step applied since the last commit began is in the next, and shares its fate. So do their ids.
    private List<byte[]>? applied;
    private bool hasCommitted;

    /// <summary>The ids that were stored with the published state.</summary>
    public byte[]? Stored { get; set; }

    private long Now => time.GetUtcNow().ToUnixTimeSeconds();

    public static bool IsSound(byte[]? ids) => ids is null || ids.Length % EntrySize == 0;

    /// <summary>The turn of a message. It does nothing if one with the same id has been applied.</summary>
    public DispatchTurn TurnFor(object message, string? id) =>
        new MessageTurn(id is null ? Effects.Send(message) : new OnceEffect(this, SHA256.HashData(Encoding.BigEndianUnicode.GetBytes(id))[..HashSize], message));

    /// <summary>The ids for the commit that is beginning. If it fails, the new ones are forgotten.</summary>
    public byte[]? TakeNext()
    {
        var added = applied;
        var old = Stored.AsSpan();

        // Dropping old ids as a store opens would make a read cost a write.
        while (hasCommitted && !old.IsEmpty && Now - BinaryPrimitives.ReadUInt32BigEndian(old[HashSize..]) > options.IdWindow.TotalSeconds + 1)
        {
            old = old[EntrySize..];
        }

        (applied, hasCommitted) = (null, true);
        if (added is null)
        {
            return old.Length == (Stored?.Length ?? 0) ? Stored : old.IsEmpty ? null : old.ToArray();
        }

        var fresh = Math.Min(added.Count, options.MaxIds);
        var kept = Math.Min(old.Length, (options.MaxIds - fresh) * EntrySize);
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

    private bool Has(byte[] hash) => Stored.AsSpan().IndexOf(hash) >= 0 || applied?.Exists(other => other.AsSpan().SequenceEqual(hash)) == true;

    private sealed class MessageTurn(Eff message) : DispatchTurn(message)
    {
        public override bool IsAllOrNothing => true;

        public override void Discarded()
        {
            if (Subject is OnceEffect once)
            {
                once.Ids.applied?.Remove(once.Hash);
            }
        }
    }

    private sealed record OnceEffect(MessageIds Ids, byte[] Hash, object Message) : SendEffect(Message)
    {
        internal override (TState, Eff) Apply<TState>(TState state, Update<TState>? update)
        {
            if (Ids.Has(Hash))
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
