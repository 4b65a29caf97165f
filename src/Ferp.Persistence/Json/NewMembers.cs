using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ferp.Persistence;

/// <summary>Compares the JSON of two releases, one of which has members that the other lacks.</summary>
internal static class NewMembers
{
    // Each try reads the whole value again.
    private const int MaxTries = 256;

    /// <summary>Whether one JSON has every member that another has, at any depth.</summary>
    public static bool HasMembersOf(this JsonCodec codec, string whole, string part)
    {
        var depth = new JsonDocumentOptions { MaxDepth = codec.Options.MaxDepth };
        return Covers(JsonElement.Parse(whole, depth), JsonElement.Parse(part, depth));
    }

    /// <summary>A value's JSON without the members that it would read back the same without.</summary>
    public static string WithoutDefaults(this JsonCodec codec, object value, Type type, string json)
    {
        var (root, tries) = (JsonNode.Parse(json, documentOptions: new() { MaxDepth = codec.Options.MaxDepth }), 0);
        for (var next = new Queue<JsonNode?>([root]); next.TryDequeue(out var node);)
        {
            foreach (var (name, member) in (node as JsonObject)?.ToList() ?? [])
            {
                node!.AsObject().Remove(name);
                if (++tries > MaxTries || !IsUnchanged())
                {
                    next.Enqueue(node[name] = member);
                }
            }

            (node as JsonArray)?.ToList().ForEach(next.Enqueue);
        }

        return root?.ToJsonString(codec.Options) ?? json;

        bool IsUnchanged()
        {
            try
            {
                return new Comparison().Between(value, codec.Read(root!.ToJsonString(codec.Options), type)) is null;
            }
            catch (Exception)
            {
                return false;
            }
        }
    }

    private static bool Covers(JsonElement whole, JsonElement part) => (whole.ValueKind, part.ValueKind) switch
    {
        (JsonValueKind.Object, JsonValueKind.Object) => part.EnumerateObject().All(member => whole.TryGetProperty(member.Name, out var its) && Covers(its, member.Value)),

        // A set may come back in another order.
        (JsonValueKind.Array, JsonValueKind.Array) => whole.EnumerateArray().Zip(part.EnumerateArray())
            .All(pair => Covers(pair.Item1, pair.Item2) || whole.EnumerateArray().Any(other => Covers(other, pair.Item2))),
        _ => true,
    };
}
