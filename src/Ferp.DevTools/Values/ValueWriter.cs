using System.Text.Encodings.Web;
using System.Text.Json;

namespace Ferp.DevTools;

/// <summary>Writes values and charts for the page. All of an app's text leaves through <see cref="Text"/>, and what that hides stays hidden in a node.</summary>
internal abstract class ValueWriter(Utf8JsonWriter json, Secrets secrets)
{
    private static readonly string[] Kinds = [.. Enum.GetNames<NodeKind>().Select(JsonNamingPolicy.CamelCase.ConvertName)];

    public Secrets Secrets => secrets;

    protected Utf8JsonWriter Json => json;

    /// <summary>It is served as JSON alone, and escaped again where it goes into a page.</summary>
    public static Utf8JsonWriter JsonTo(Stream output) => new(output, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });

    protected void Chart(Chart chart)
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

    protected void Value(string name, Node? node)
    {
        if (node is not null)
        {
            json.WriteStartObject(name);
            Members(node, keyIsData: true);
            json.WriteEndObject();
        }
    }

    protected void Members(Node node, bool keyIsData)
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

    protected string? Text(string name, string? text) => Own(name, text is null ? null : secrets.Hide(text));

    /// <summary>Writes what cannot hold a secret, such as the name of a type.</summary>
    protected string? Own(string name, string? text)
    {
        if (text is not null)
        {
            json.WriteString(name, text);
        }

        return text;
    }

    protected void Count(string name, long count)
    {
        if (count != 0)
        {
            json.WriteNumber(name, count);
        }
    }

    protected void Flag(string name, bool isSet)
    {
        if (isSet)
        {
            json.WriteBoolean(name, true);
        }
    }

    protected void Numbers(string name, double[] numbers)
    {
        json.WriteStartArray(name);
        Array.ForEach(numbers, json.WriteNumberValue);
        json.WriteEndArray();
    }

    protected void Objects<T>(string name, IEnumerable<T> items, Action<T> write, bool always = false)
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
}
