using System.Text.Json;
using Ferp.Functional.DI;

namespace Ferp.DevTools;

/// <summary>
/// Writes one answer about keys, as Page/types.js describes it. Each method reads its values at once, and gives what writes them, so that
/// every secret is known before any text leaves. Keys are addresses, which the page sends back, so those go as they are.
/// </summary>
internal sealed class KeysWriter(Utf8JsonWriter json, Secrets recorded) : ValueWriter(json, new())
{
    private const int StateBytes = 1 << 20;
    private const int ValueBytes = 32 << 10;
    private const int SummaryBytes = 4 << 10;

    private readonly Dictionary<StoredValue, Node> nodes = new(ReferenceEqualityComparer.Instance);

    /// <summary>Finds the secrets in as much of a state as any view shows.</summary>
    public void Learn(object? state) => new NodeBuilder(Secrets, StateBytes).Read(state);

    public void Problem(string why) => Error("problem", why);

    public void Kinds(IKeyBrowser? browser)
    {
        Flag("isDurable", browser is not null);
        Flag("isClustered", browser is { IsClustered: true });
        Objects("kinds", browser?.Kinds ?? [], always: true, write: kind =>
        {
            Own("name", kind.Name);
            Own("storeName", kind.StoreName);
            Count("historyTurns", kind.HistoryTurns);
        });
    }

    public Action Counts(KeyCounts counts) => () =>
    {
        // A short list is in the order of its names, so that it keeps still while the counts change.
        var isCut = counts.Tags.Count > IKeyBrowser.MaxRows;
        Json.WriteNumber("total", counts.Total);
        var tags = counts.Tags.Take(IKeyBrowser.MaxRows).ToLookup(each => Secrets.Hide(each.Tag) == each.Tag);
        Tallies("tags", isCut ? tags[true] : tags[true].OrderBy(each => each.Tag, StringComparer.Ordinal));
        Count("secretTags", tags[false].Count());
        Flag("isCut", isCut);
    };

    public Action Phases(List<PhaseCounts> machines) => () => Objects("machines", machines, always: true, write: machine =>
    {
        Chart(ChartLayout.Of(machine.Machine));
        Tallies("counts", machine.Counts);
        Count("sampled", machine.Sampled ?? 0);
    });

    public Action List(List<BrowsedKey> keys, int limit)
    {
        keys.ForEach(key => Learn(key.State.Value));
        Read(SummaryBytes, keys.Select(key => key.State));
        return () =>
        {
            Objects("keys", keys.Take(limit), Stored, always: true);
            Flag("isCut", keys.Count > limit);
        };
    }

    public Action Key(BrowsedKind kind, BrowsedKey? key, List<OwedWork> owed, Conversation past)
    {
        Read(StateBytes, [key?.State]);
        Read(ValueBytes, past.Turns.SelectMany(each => each.Values.Sent.Select(sent => sent.What).Concat([each.Values.Message, each.Values.State, each.Values.Reply])));
        Read(ValueBytes, owed.Select(work => work.Work.What));
        return () =>
        {
            Objects("stored", key is null ? [] : new[] { key }, Stored, always: true);
            Objects("owed", owed.Take(IKeyBrowser.MaxRows), Owed, always: true);
            Flag("owesMore", owed.Count > IKeyBrowser.MaxRows);
            Objects("turns", past.Turns.Index(), always: true, write: each =>
            {
                var (index, (of, turn, values)) = each;
                Turn(of, turn, values);
                Flag("changesSecret", index > 0 && past.Turns[index - 1].Key == of && ChangesSecret(past.Turns[index - 1].Values.State, values.State));
            });
            Flag("isCut", past.IsCut);
            var machines = key is not { State.Problem: null } ? [] : KindMachines.Of(kind.State).Where(machine => !Secrets.Covers(machine.PhaseType));
            Objects("machines", machines, always: true, write: machine =>
            {
                Chart(ChartLayout.Of(machine.Machine));
                Text("phase", machine.PhaseOf(key!));
            });
        };
    }

    public Action Stuck(List<OwedWork> stuck, int limit)
    {
        Read(ValueBytes, stuck.Select(work => work.Work.What));
        return () =>
        {
            Objects("stuck", stuck.Take(limit), Owed, always: true);
            Flag("isCut", stuck.Count > limit);
        };
    }

    private void Read(int maxBytes, IEnumerable<StoredValue?> values)
    {
        var builder = new NodeBuilder(Secrets, maxBytes);
        foreach (var value in values.OfType<StoredValue>().Where(value => value.Value is not null))
        {
            nodes[value] = builder.Read(value.Value);
        }
    }

    private bool ChangesSecret(StoredValue before, StoredValue after) =>
        nodes.TryGetValue(after, out var now) && Change.Between(nodes.GetValueOrDefault(before), now).Exists(change => change is { Was: [{ Kind: NodeKind.Redacted }], Now: [{ Kind: NodeKind.Redacted }] });

    private void Stored(BrowsedKey key)
    {
        Own("key", key.Key);
        Named("state", key.State);
        Words("tags", key.Tags);
        Time("changed", key.Changed);
        Time("expires", key.Expires);
        Flag("isInMemory", key.IsInMemory);
        Objects("deadlines", key.Deadlines.OrderBy(deadline => deadline.HasFired).ThenBy(deadline => deadline.Due).Take(IKeyBrowser.MaxRows), always: true, write: deadline =>
        {
            Text("name", deadline.Name);
            Text("child", deadline.Child);
            Time("due", deadline.Due);
            Flag("hasFired", deadline.HasFired);
        });
        Flag("hasMoreDeadlines", key.Deadlines.Count > IKeyBrowser.MaxRows);
    }

    private void Turn(KeyAddress key, BrowsedTurn turn, TurnValues values)
    {
        Address("of", key);
        Time("at", turn.At);
        Text("name", turn.Name);
        Text("source", turn.Source);
        Address("from", turn.From);
        Own("trace", turn.Trace);
        Named("message", values.Message);
        Named("state", values.State);
        Words("tags", values.Tags);
        Objects("sent", values.Sent, Sent, always: true);
        Count("unlisted", values.Unlisted);
        Named("reply", values.Reply);
    }

    private void Owed(OwedWork work)
    {
        Sent(work.Work);
        Own("sort", work.Sort);
        Own("status", work.Status);
        Own("store", work.Store);
        Own("key", work.Key);
        Json.WriteNumber("tries", work.Tries);
        Error("error", work.Error);
        Time("since", work.Since);
        Time("due", work.Due);
        Own("stuckId", work.StuckId);
    }

    private void Sent(SentWork sent)
    {
        Address("to", sent.To);
        Named("what", sent.What);
        Own("id", sent.Id);
    }

    private void Named(string name, StoredValue? stored)
    {
        if (stored is not null)
        {
            Json.WriteStartObject(name);
            Text("name", stored.Name);
            Value("value", nodes.GetValueOrDefault(stored));
            Error("problem", stored.Problem);
            Json.WriteEndObject();
        }
    }

    private void Address(string name, KeyAddress? key)
    {
        if (key is not null)
        {
            Json.WriteStartObject(name);
            Own("kind", key.Kind);
            Own("key", key.Key);
            Json.WriteEndObject();
        }
    }

    /// <summary>A single store's error may quote a secret that only the recorder has seen.</summary>
    private void Error(string name, string? text) => Text(name, text is null ? null : recorded.Hide(Secrets.Hide(Secrets.Clip(text)!)));

    private void Time(string name, DateTimeOffset? time) => Count(name, time?.ToUnixTimeMilliseconds() ?? 0);

    private void Words(string name, IEnumerable<string> words)
    {
        Json.WriteStartArray(name);
        foreach (var word in words)
        {
            Json.WriteStringValue(Secrets.Hide(word));
        }

        Json.WriteEndArray();
    }

    private void Tallies(string name, IEnumerable<(string Name, long Count)> tallies) => Objects(name, tallies, always: true, write: tally =>
    {
        Text("name", tally.Name);
        Json.WriteNumber("count", tally.Count);
    });
}
