using System.Text.Json;

namespace Ferp.DevTools;

/// <summary>Writes the format of docs/recording-format.md. What it hides stays hidden in history.</summary>
internal sealed class RecordingWriter(Utf8JsonWriter json, Secrets secrets, long after) : ValueWriter(json, secrets)
{
    public const int Version = 1;

    public static void Write(Stream output, Secrets secrets, Heading heading, IEnumerable<StoreHistory> stores, RecordedStory? story)
    {
        using var json = JsonTo(output);
        var writer = new RecordingWriter(json, secrets, heading.After);
        json.WriteStartObject();
        json.WriteString("format", "ferp-recording");
        json.WriteNumber("version", Version);
        json.WriteString("session", heading.Session);
        json.WriteNumber("seq", heading.Seq);
        json.WriteNumber("droppedStores", heading.DroppedStores);
        writer.Objects("stores", stores, writer.Store, always: true);
        if (story is not null)
        {
            writer.Story(story);
        }

        json.WriteEndObject();
    }

    private void Story(RecordedStory story)
    {
        Json.WriteStartObject("story");
        Text("headline", story.Told.Headline);
        Own("token", story.Told.Token);
        Text("text", story.Told.Text);
        Json.WriteNumber("first", story.Omitted);
        Json.WriteNumber("last", story.Told.Told);
        Count("culprit", story.Told.Culprit ?? 0);
        Objects("steps", story.Steps, always: true, write: step =>
        {
            Text("headline", step.Line.Headline);
            Text("details", string.Join('\n', step.Line.Details));
            Objects("events", step.Events, always: true, write: each =>
            {
                Own("kind", JsonNamingPolicy.CamelCase.ConvertName($"{each.Event.Kind}"));
                Text("party", each.Event.Party);
                Text("from", each.Event.From);
                Text("name", each.Event.Name);
                Value("value", each.Value);
                Count("request", each.Event.Request);
                Count("store", each.Store);
                Count("entry", each.Entry);
            });
        });
        Json.WriteEndObject();
    }

    private void Store(StoreHistory store)
    {
        var whole = after < store.Seq.First || after < store.Seq.Dropped;
        var from = whole ? 0 : after;
        Json.WriteNumber("id", store.Id);
        store.Name = Text("name", store.Name)!;
        store.Key = Text("key", store.Key);
        Json.WriteString("started", store.Started);
        Json.WriteNumber("now", store.Clock());
        Json.WriteBoolean("stopped", store.IsStopped);
        Json.WriteNumber("dropped", store.Dropped);
        Json.WriteNumber("droppedSeq", store.Seq.Dropped);
        Flag("omitsRunning", store.OmitsRunning);
        Flag("omitsMoves", store.OmitsMoves);
        Flag("continues", !whole);
        Value("state", whole ? store.State : null);
        Value("phases", whole ? store.Phases : null);
        Objects("charts", store.Charts.Where(each => each.Seq > from).Select(each => each.Chart), Chart);
        var entries = store.Seq.Last <= from ? [] : store.Finished.Concat(store.Running.Values).Select(each => each.Entry);
        Objects("entries", entries.Where(entry => entry.Seq > from), Entry, always: true);
    }

    private void Entry(Entry entry)
    {
        Json.WriteString("kind", entry.Kind);
        Json.WriteNumber("seq", entry.Seq);
        Count("id", entry.Id);
        Count("cause", entry.Cause);
        Count("number", entry.Number);
        Count("skipped", entry.Skipped);
        entry.Name = Text("name", entry.Name)!;
        entry.Place = Text("place", entry.Place);
        entry.Key = Text("key", entry.Key);
        Own("trace", entry.Trace);
        Json.WriteNumber("at", entry.At);
        if (entry.End is { } end)
        {
            Json.WriteNumber("end", end);
        }

        Flag("cancelled", entry.Cancelled);
        Value("input", entry.Input);
        Value("arguments", entry.Arguments);
        Value("output", entry.Output);
        if (entry.Error is { } error)
        {
            Json.WriteStartObject("error");
            Own("type", error.Type);
            (error.Message, error.Detail) = (Text("message", error.Message), Text("detail", error.Detail));
            Json.WriteEndObject();
        }

        Objects("changes", entry.Changes, Change);
        Objects("phaseChanges", entry.PhaseChanges, Change);
        Objects("moves", entry.Moves, move =>
        {
            Own("instance", move.Instance);
            Json.WriteNumber("edge", move.Edge);
            (move.From, move.Trigger, move.To) = (Text("from", move.From)!, Text("trigger", move.Trigger)!, Text("to", move.To)!);
        });
        if (Json.BytesPending > 1 << 16)
        {
            Json.Flush();
        }
    }

    private void Change(Change change)
    {
        Numbers("path", Array.ConvertAll(change.Path, index => (double)index));
        Objects("was", change.Was, node => Members(node, keyIsData: true), always: true);
        Objects("now", change.Now, node => Members(node, keyIsData: true), always: true);
    }

    public readonly record struct Heading(string Session, long Seq, long DroppedStores, long After);
}
