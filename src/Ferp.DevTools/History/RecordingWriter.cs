using System.Text.Encodings.Web;
using System.Text.Json;

namespace Ferp.DevTools;

/// <summary>
/// Writes the format of docs/recording-format.md. All of an app's text leaves through <see cref="Text"/>, and what
/// that hides stays hidden in history.
/// </summary>
internal sealed class RecordingWriter(Utf8JsonWriter json, Secrets secrets, long after)
{
    public const int Version = 1;

    private static readonly string[] Kinds = [.. Enum.GetNames<NodeKind>().Select(JsonNamingPolicy.CamelCase.ConvertName)];

    public static void Write(Stream output, Secrets secrets, Heading heading, IEnumerable<StoreHistory> stores)
    {
        // It is served as JSON alone, and escaped again where it goes into a page.
        using var json = new Utf8JsonWriter(output, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        var writer = new RecordingWriter(json, secrets, heading.After);
        json.WriteStartObject();
        json.WriteString("format", "ferp-recording");
        json.WriteNumber("version", Version);
        json.WriteString("session", heading.Session);
        json.WriteNumber("seq", heading.Seq);
        json.WriteNumber("droppedStores", heading.DroppedStores);
        writer.Objects("stores", stores, writer.Store, always: true);
        json.WriteEndObject();
    }

    private void Store(StoreHistory store)
    {
        var whole = after < store.Seq.First || after < store.Seq.Dropped;
        var from = whole ? 0 : after;
        json.WriteNumber("id", store.Id);
        store.Name = Text("name", store.Name)!;
        json.WriteString("started", store.Started);
        json.WriteNumber("now", store.Clock());
        json.WriteBoolean("stopped", store.IsStopped);
        json.WriteNumber("dropped", store.Dropped);
        json.WriteNumber("droppedSeq", store.Seq.Dropped);
        Flag("continues", !whole);
        Value("state", whole ? store.State : null);
        Value("phases", whole ? store.Phases : null);
        Objects("charts", store.Charts.Where(each => each.Seq > from).Select(each => each.Chart), Chart);
        var entries = store.Seq.Last <= from ? [] : store.Finished.Concat(store.Running.Values).Select(each => each.Entry);
        Objects("entries", entries.Where(entry => entry.Seq > from), Entry, always: true);
    }

    private void Entry(Entry entry)
    {
        json.WriteString("kind", entry.Kind);
        json.WriteNumber("seq", entry.Seq);
        Count("id", entry.Id);
        Count("cause", entry.Cause);
        Count("number", entry.Number);
        Count("skipped", entry.Skipped);
        entry.Name = Text("name", entry.Name)!;
        entry.Place = Text("place", entry.Place);
        Own("trace", entry.Trace);
        json.WriteNumber("at", entry.At);
        if (entry.End is { } end)
        {
            json.WriteNumber("end", end);
        }

        Flag("cancelled", entry.Cancelled);
        Value("input", entry.Input);
        Value("output", entry.Output);
        if (entry.Error is { } error)
        {
            json.WriteStartObject("error");
            Own("type", error.Type);
            (error.Message, error.Detail) = (Text("message", error.Message), Text("detail", error.Detail));
            json.WriteEndObject();
        }

        Objects("changes", entry.Changes, Change);
        Objects("phaseChanges", entry.PhaseChanges, Change);
        Objects("moves", entry.Moves, move =>
        {
            Own("instance", move.Instance);
            json.WriteNumber("edge", move.Edge);
            (move.From, move.Trigger, move.To) = (Text("from", move.From)!, Text("trigger", move.Trigger)!, Text("to", move.To)!);
        });
        if (json.BytesPending > 1 << 16)
        {
            json.Flush();
        }
    }

    private void Change(Change change)
    {
        Numbers("path", Array.ConvertAll(change.Path, index => (double)index));
        Objects("was", change.Was, node => Members(node, keyIsData: true), always: true);
        Objects("now", change.Now, node => Members(node, keyIsData: true), always: true);
    }

    private void Chart(Chart chart)
    {
        Text("name", chart.Name);
        Own("problem", chart.Problem);
        Numbers("size", chart.Size);
        Objects("phases", chart.Phases, always: true, write: phase =>
        {
            Text("name", phase.Name);
            Text("parent", phase.Parent);
            Flag("initial", phase.IsInitial);
            Numbers("box", phase.Box);
        });
        Objects("edges", chart.Edges, always: true, write: edge =>
        {
            json.WriteNumber("index", edge.Index);
            Text("label", edge.Label);
            Numbers("points", edge.Points);
            Numbers("box", edge.Box);
        });
    }

    private void Value(string name, Node? node)
    {
        if (node is not null)
        {
            json.WriteStartObject(name);
            Members(node, keyIsData: true);
            json.WriteEndObject();
        }
    }

    private void Members(Node node, bool keyIsData)
    {
        node.Key = keyIsData ? Text("key", node.Key) : Own("key", node.Key);
        json.WriteString("kind", Kinds[(int)node.Kind]);
        Own("type", node.Type);
        node.Text = Text("text", node.Text);
        if (node.IsContainer)
        {
            Objects("items", node.Items, item => Members(item, node.Kind is NodeKind.Map), always: true);
        }
    }

    private string? Text(string name, string? text) => Own(name, text is null ? null : secrets.Hide(text));

    /// <summary>Writes what cannot hold a secret, such as the name of a type.</summary>
    private string? Own(string name, string? text)
    {
        if (text is not null)
        {
            json.WriteString(name, text);
        }

        return text;
    }

    private void Count(string name, long count)
    {
        if (count != 0)
        {
            json.WriteNumber(name, count);
        }
    }

    private void Flag(string name, bool isSet)
    {
        if (isSet)
        {
            json.WriteBoolean(name, true);
        }
    }

    private void Numbers(string name, double[] numbers)
    {
        json.WriteStartArray(name);
        Array.ForEach(numbers, json.WriteNumberValue);
        json.WriteEndArray();
    }

    private void Objects<T>(string name, IEnumerable<T> items, Action<T> write, bool always = false)
    {
        if (!always && !items.Any())
        {
            return;
        }

        json.WriteStartArray(name);
        foreach (var item in items)
        {
            json.WriteStartObject();
            write(item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    public readonly record struct Heading(string Session, long Seq, long DroppedStores, long After);
}
