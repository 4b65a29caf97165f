using System.Diagnostics;
using System.Text.Json;

namespace Ferp.Persistence;

/// <summary>Turns each of a key's commits into one change to storage, and tells those who wait for what it held.</summary>
internal sealed class KeyCommits<TState, TMessage>
    where TMessage : notnull
{
    private readonly HostedKeys<TState, TMessage> kind;
    private readonly KeyName name;
    private readonly bool startsWork;
    private readonly long life;
    private TState state;
    private DeadlineBook? deadlines;

    // The state as this release writes it. The row may be as an earlier one did, until the state changes.
    private string? json;

    // No fewer than the key owes, so that storage need be asked only near the limit.
    private long? owed;

    public KeyCommits(HostedKeys<TState, TMessage> kind, KeyName name, KeyRow? row, TState state, bool startsWork)
    {
        (this.kind, this.name, Row, this.state, this.startsWork) = (kind, name, row, state, startsWork);
        life = row?.Life ?? Random.Shared.NextInt64();
        try
        {
            json = Json.Write(state, typeof(TState));
        }
        catch (UnstorableException)
        {
            // The first commit refuses it, unless Resume has mended it.
        }
    }

    /// <summary>The key's row, or null while it is not stored.</summary>
    public KeyRow? Row { get; private set; }

    private JsonCodec Json => kind.Codec.Json;

    private KeyRuntime Runtime => kind.Runtime;

    public async ValueTask CommitAsync(Commit<TState> commit)
    {
        var write = new KeyWrite(name, Runtime.Time.Now()) { Expected = Row?.Stamp ?? 0, ExpectedLife = life };
        var next = Prepare(commit, write);
        if (write.Posted.Count > 0)
        {
            await MakeRoomAsync(commit, write).ConfigureAwait(false);
        }

        // In a cluster, only storage can tell a caller that the state which it is given is the latest.
        var isChecked = Runtime.Cluster is not null && commit.Turns.Exists(static turn => turn.Turn is KeyTurn { IsStored: false });
        var stamp = write.IsEmpty && !isChecked ? long.MaxValue : await (write.Posted.Count == 0 ? Runtime.Commits.ApplyAsync(write) : PostAsync(write)).ConfigureAwait(false);
        commit.Turns.ForEach(static turn => (turn.Turn as KeyTurn)?.IsStored = true);
        Runtime.Metrics?.Fired(kind, commit.Turns, deadlines);
        kind.Watches.Publish(name.Key, stamp, state, commit.Turns);
        if (write.Row is { Due: var due } && due != Row?.Due)
        {
            Runtime.Waker.Due.Expect(due);
        }

        (Row, state, json, deadlines) = (write.Row is { } written ? written with { Stamp = stamp } : Row, commit.State, next, commit.Deadlines);
    }

    private static string? FromOf(TurnScript turn) => turn switch
    {
        { Turn: DeliveryTurn { Row: var row } } => row.Id is null ? $"{row.From}" : "outbox",
        { Notes: [DeadlineNote { Timer.Id.Name: var deadline }, ..] } => $"deadline '{Names.OfKey(deadline)}'",
        _ => null,
    };

    /// <summary>Commits a write that adds to the outbox, and sets that work going.</summary>
    private async Task<long> PostAsync(KeyWrite write)
    {
        var messages = write.Posted.Count(static posted => posted.To is not null);
        write.Places = messages == 0 ? 0 : Runtime.Messages.Reserve(messages);
        try
        {
            var stamp = await Runtime.Commits.ApplyAsync(write).ConfigureAwait(false);
            write.Claimed.ForEach(row => Runtime.Messages.Start([row]));
            (messages > write.Claimed.Count ? Runtime.Messages : null)?.Ring();
            (write.Posted.Count > messages ? kind.Requests : null)?.Ring();
            return stamp;
        }
        finally
        {
            Runtime.Messages.Release(write.Places);
        }
    }

    /// <summary>Fills in a write, and gives the state's JSON. All of the user's code that a commit runs is run here.</summary>
    private string Prepare(Commit<TState> commit, KeyWrite write)
    {
        using var caller = Runtime.Culture.Enter();

        // After the first turn, even the very same object is written out, in case an action has changed it in place.
        var next = deadlines is null && json is not null && Sameness.Identical(state, commit.State) ? json : Json.Write(commit.State, typeof(TState));
        if (next != json || !Sameness.Identical(state, commit.State))
        {
            Json.Check(commit.State, typeof(TState), next);
        }

        var before = json;
        foreach (var turn in commit.Turns)
        {
            var posted = write.Posted.Count;

            // A deadline's turn follows from no span, and its steps and what it sends on should still be one trace.
            using var own = turn is { Span: null, Notes: [DeadlineNote, ..] } ? KeySpans.StartIfNone("deadline", kind, name.Key) : null;
            if (own is not null && turn.Turn is EventTurn fired)
            {
                fired.Sender = own;
            }

            AddNotes(turn, write, turn.Span ?? own);
            if (kind.Definition.History is { } limits)
            {
                var after = turn.Steps.Count == 0 ? before! : turn == commit.Turns[^1] ? next : Json.Write(turn.Steps[^1].State, typeof(TState));
                AddHistory(turn, after, hasChanged: after != before, write.Posted[posted..], turn.Span ?? own, limits, write);
                before = after;
            }
        }

        if (Row is not null || next != json || startsWork || write.Posted.Count + write.History.Count > 0 || commit.Deadlines != DeadlineBook.Empty)
        {
            AddRow(commit, next, write);
        }

        return next;
    }

    private void AddRow(Commit<TState> commit, string next, KeyWrite write)
    {
        var row = Row is not null && next == json
            ? Row
            : new(name, kind.Codec.Version, next) { Checksum = KeyRow.ChecksumOf(kind.Codec.Version, next), Life = life, Changed = write.Now };
        (row, var tags) = kind.Describe(row, commit.State);
        row = row with
        {
            Deadlines = commit.Deadlines == deadlines ? Row?.Deadlines : commit.Deadlines.All.Count == 0 ? null : JsonSerializer.Serialize(commit.Deadlines.All, KeyJson.Default.IReadOnlyListStoredDeadline),
            Due = commit.Deadlines.NextDue?.ToUnixTimeMilliseconds() is { } due ? Math.Min(due, row.Expires ?? due) : row.Expires,
            IsAwake = commit.Deadlines.HasOtherSources,
        };
        if (row != Row)
        {
            (write.Row, write.Tags, write.Replaced) = (row, row.Tags == Row?.Tags ? null : tags, Row?.Version < row.Version ? Row : null);
        }
    }

    private void AddNotes(TurnScript turn, KeyWrite write, Activity? span)
    {
        var idExpires = Clock.After(write.Now, Runtime.Options.IdWindow);
        if (turn.Turn is KeyTurn { IsStored: false } message)
        {
            if (message is DeliveryTurn delivery)
            {
                write.Received.Add(delivery.Row);
            }
            else if (message.Question is KeptQuestion first)
            {
                write.Ids.Add(new(first.Id, idExpires, null) { IsNew = true, Message = first.Message });
            }
        }

        foreach (var note in turn.Notes)
        {
            if (note is OutboxNote { Entry: var entry })
            {
                write.Posted.Add(entry.Request is TellRequest tell
                    ? new(name, new($"{tell.Kind}", tell.Key), ReceiverOf(tell).WriteMessage(tell.Message), (entry.Span ?? span)?.Id)
                    : new(name, null, kind.Codec.Payloads.WriteRequest(entry.Request!, kind.Options.Runners), (entry.Span ?? span)?.Id) { Id = entry.Id, Life = life });
            }
            else if (note is ReplyNote { Question: KeptQuestion { HasReply: false } question } reply && !write.Ids.Exists(id => id.Reply is not null && id.Id == question.Id))
            {
                var isNew = write.Ids.RemoveAll(id => id.Id == question.Id) > 0;
                write.Ids.Add(new(question.Id, idExpires, question.PayloadOf(reply.Reply, kind.Codec.Payloads)) { IsNew = isNew, Message = question.Message });
            }
        }
    }

    private void AddHistory(TurnScript turn, string after, bool hasChanged, List<OutboxRow> posted, Activity? span, HistoryLimits limits, KeyWrite write)
    {
        if (hasChanged || posted.Count > 0)
        {
            var first = turn.Steps.Count == 0 ? null : turn.Steps[turn.Turn is OpeningTurn && turn.Steps.Count > 1 && Row is not null ? 1 : 0];
            var message = first is { Place: null, Action: SendEffect { Message: TMessage sent } } ? kind.Codec.Payloads.TryWrite(sent, typeof(TMessage)) : null;
            write.History.Add(new(
                write.Now, Clock.After(write.Now, limits.Age), first is null ? "Outbox" : Names.Of(first.Action), FromOf(turn), message, kind.Codec.Version, after, span?.TraceId.ToString())
            {
                Traffic = TurnTraffic.Write(turn, posted, kind.Codec.Payloads),
            });
            write.HistoryLength = limits.Turns;
        }
    }

    private HostedKeys ReceiverOf(TellRequest tell) => Runtime.FindKind($"{tell.Kind}") ?? throw new UnstorableException(
        $"{tell} was refused: no kind named '{tell.Kind}' has been added. Call AddFerp with it.", "$");

    private async ValueTask MakeRoomAsync(Commit<TState> commit, KeyWrite write)
    {
        var limit = kind.Options.Outbox.MaxLength;
        owed = (owed + write.Posted.Count <= limit ? owed : await Runtime.Reader.CountOwedAsync(name).ConfigureAwait(false)) + write.Posted.Count;

        // A message from another key is never held up, or two full keys could wait for each other. Nor is a lone turn that is over the limit
        // by itself, if it has no sender to refuse.
        var turns = commit.Turns.FindAll(turn => turn.Turn is not (DeliveryTurn or OpeningTurn) && turn.Notes.Any(note => note is OutboxNote));
        if (owed > limit && turns.Count > 0 && (owed > write.Posted.Count || turns.Exists(turn => turn.HasSender)))
        {
            // A refusal parts the turns, and a sender hears of it. The key's own work is put off, as in an outage.
            var full = Ledger.Full($"the key {name}", kind.Options.Outbox);
            throw commit.Turns is [{ HasSender: false }] ? new StorageException(full.Message) : full;
        }
    }
}
