using System.Text.Json;
using System.Text.Json.Serialization;
using LanguageExt.Common;

namespace Ferp.Persistence;

/// <summary>A request in the outbox of a store that has one record. It is parked if it has an error.</summary>
/// <remarks>One that is parked only for being <c>Unreadable</c> is taken up by the first release that can read it.</remarks>
internal sealed record OwedRequest(
    string Id, Payload Request, int Tries, string? Error, DateTimeOffset ParkedAt, [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] bool Unreadable = false);

/// <summary>
/// The deadlines and the outbox of a store that has one record. A storage knows only of JSON, so while there are any, they
/// are stored around the state: <c>{"$ferp.ledger":{…},"state":…}</c>. All of it is a stored format.
/// </summary>
internal sealed record Ledger(int Format, IReadOnlyList<StoredDeadline> Deadlines, IReadOnlyList<OwedRequest> Outbox)
{
    public static readonly Ledger Empty = new(CurrentFormat, [], []);

    private const int CurrentFormat = 1;
    private const string Mark = "$ferp.ledger";

    /// <summary>What a storage holds, with the state's JSON and the ledger apart.</summary>
    public static StoredState Unwrap(StoredState stored)
    {
        using var document = stored.Json.Contains(Mark, StringComparison.Ordinal) ? JsonDocument.Parse(stored.Json, new() { MaxDepth = int.MaxValue }) : null;
        if (document?.RootElement is not { ValueKind: JsonValueKind.Object } root || !root.TryGetProperty(Mark, out var own) || !root.TryGetProperty("state", out var state))
        {
            return stored;
        }

        return own.GetProperty("format").GetInt32() is var format and > CurrentFormat
            ? throw new StorageException($"Its deadlines and outbox have format {format}, and this release reads format {CurrentFormat}. Upgrade Ferp.Persistence.")
            : stored with { Json = state.GetRawText(), Ledger = own.Deserialize(LedgerJson.Default.Ledger) };
    }

    public static StoredState Wrap(StoredState state) => state with
    {
        Json = state.Ledger is null && !state.Json.Contains(Mark, StringComparison.Ordinal)
            ? state.Json
            : $$"""{"{{Mark}}":{{JsonSerializer.Serialize(state.Ledger ?? Empty, LedgerJson.Default.Ledger)}},"state":{{state.Json}}}""",
        Ledger = null,
        Replaced = state.Replaced is null ? null : Wrap(state.Replaced),
    };

    public static StorageException Full(string owner, OutboxOptions options) => new(
        $"The outbox of {owner} is full: it owes {options.MaxLength} requests and messages, the limit that StoreOptions.Outbox.MaxLength sets. " +
        "Nothing was applied. Try again once it has drained, or retry or discard its stuck work.",
        new LimitException(nameof(OutboxOptions.MaxLength)));

    /// <summary>The ledger after a commit: this very one if nothing in it has changed, and null if it is empty.</summary>
    public Ledger? After<TState>(Commit<TState> commit, PayloadCodec codec, StoreOptions options)
    {
        OrderedDictionary<string, OwedRequest>? outbox = null;
        foreach (var (entry, stage, _) in commit.Notes<OutboxNote>())
        {
            outbox ??= new(Outbox.Select(owed => KeyValuePair.Create(owed.Id, owed)));
            if (stage is OutboxStage.Posted)
            {
                outbox[entry.Id] = new(entry.Id, codec.WriteRequest(entry.Request!, options.Runners), entry.Tries, null, default);
            }
            else if (stage is OutboxStage.Done)
            {
                outbox.Remove(entry.Id);
            }
            else if (outbox.TryGetValue(entry.Id, out var owed) && (entry.Request is not null || owed.Error is null))
            {
                outbox[entry.Id] = new(owed.Id, owed.Request, entry.Tries, entry.Error?.Message, entry.Error is null ? default : entry.ParkedAt, entry.Request is null);
            }
        }

        // The store's own work cannot wait for room, since the work that would make room waits behind it.
        if (outbox?.Count > options.Outbox.MaxLength && commit.Turns.Exists(turn => turn.HasSender && turn.Notes.Any(note => note is OutboxNote { Stage: OutboxStage.Posted })))
        {
            throw Full($"the store '{options.Name}'", options.Outbox);
        }

        var next = commit.Deadlines.All.SequenceEqual(Deadlines) && outbox?.Values.SequenceEqual(Outbox) != false
            ? this
            : new(CurrentFormat, commit.Deadlines.All, outbox is null ? Outbox : [.. outbox.Values]);
        return next.Deadlines.Count + next.Outbox.Count == 0 ? null : next;
    }

    /// <summary>The ledger after a clean stop, which must not count as the failure of a last try. It is this one if none was being made.</summary>
    public Ledger AfterStop(OutboxOptions options)
    {
        return Outbox.Any(IsOnLastTry) ? this with { Outbox = [.. Outbox.Select(owed => IsOnLastTry(owed) ? owed with { Tries = owed.Tries - 1 } : owed)] } : this;

        bool IsOnLastTry(OwedRequest owed) => owed.Error is null && options.DelayAfter(owed.Tries) is null;
    }

    /// <summary>The effects that take up the outbox after a restart.</summary>
    public IEnumerable<Eff> Resume(PayloadCodec codec, StoreOptions options) => Outbox.Select(owed =>
    {
        var entry = new OutboxEntry(owed.Id, owed.Request.Type, null)
        {
            Tries = owed.Tries,
            Error = owed.Error is null || owed.Unreadable ? null : Error.New(owed.Error),
            ParkedAt = owed.ParkedAt,
        };
        try
        {
            entry = entry with { Request = codec.ReadRequest(owed.Request, options.Runners) };
        }
        catch (StorageException unreadable)
        {
            entry = entry with { Error = Error.New(unreadable), ParkedAt = owed.Error is null ? options.TimeProvider.GetUtcNow() : owed.ParkedAt };
        }

        return OutboxNote.Resume(entry, options);
    });
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, IgnoreReadOnlyProperties = true, RespectRequiredConstructorParameters = true, RespectNullableAnnotations = true)]
[JsonSerializable(typeof(Ledger))]
internal sealed partial class LedgerJson : JsonSerializerContext;
