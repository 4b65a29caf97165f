using System.Collections;
using Ferp.Functional;

namespace Ferp.DevTools;

/// <summary>Walks a value into nodes, within limits, whatever its code does. One thread uses it at a time.</summary>
internal sealed class NodeBuilder(Secrets secrets, long maxBytes)
{
    public const int MaxDepth = 32;
    public const int MaxItems = 1000;

    private readonly HashSet<object> path = new(ReferenceEqualityComparer.Instance);
    private Dictionary<object, Node> earlier = new(ReferenceEqualityComparer.Instance);
    private Dictionary<object, Node> reusable = new(ReferenceEqualityComparer.Instance);
    private long left;
    private int depth;
    private int redacting;

    /// <summary>Counts what may read differently next time: mutable parts, placeholders for limits, and secrets.</summary>
    private int unsettled;

    /// <summary>Reads a value. Its immutable parts are not walked again if the value read before had them too.</summary>
    public Node Read(object? value, bool sensitive = false)
    {
        (earlier, reusable, left) = (reusable, earlier, maxBytes);
        var node = sensitive ? Redact(null, () => Visit(null, value)) : Visit(null, value);
        earlier.Clear();
        return node;
    }

    public string? Label(ChildPath? place)
    {
        left = maxBytes;
        return place is null ? null : place.Parent is null ? Label(place.Slot) : $"{Label(place.Parent)}/{Label(place.Slot)}";
    }

    public string Label(ChildSlot slot) => slot.Key is null ? Names.Of(slot.ChildType) : $"{Names.Of(slot.ChildType)}[{Visit(null, slot.Key)}]";

    /// <summary>Reads a sensitive value only to learn what to look for elsewhere, and to tell when it changes.</summary>
    public Node Redact(string? key, Func<Node> read)
    {
        redacting++;
        unsettled++;
        Node? hidden = null;
        try
        {
            secrets.Learn(hidden = read());
        }
        catch (Exception)
        {
            // Even the reason that it cannot be read may give it away.
        }

        redacting--;
        return new(NodeKind.Redacted, key, null, hidden: hidden?.Hash ?? 0);
    }

    public Node Parts(string? key, string type, params ReadOnlySpan<(string? Key, object? Value)> parts)
    {
        var items = new Node[parts.Length];
        for (var i = 0; i < items.Length; i++)
        {
            items[i] = Visit(parts[i].Key, parts[i].Value);
        }

        return new(NodeKind.Record, key, type, items: items);
    }

    public Node Record(string? key, string type, object value, Member[] members, bool isFixed = true)
    {
        unsettled += isFixed ? 0 : 1;
        return new(NodeKind.Record, key, type, items: Array.ConvertAll(members, member => Read(value, member)));
    }

    public Node Collection(NodeKind kind, string? key, string type, IEnumerable values, bool isFixed = true)
    {
        unsettled += isFixed ? 0 : 1;
        List<Node> items = [];
        foreach (var value in values)
        {
            if (items.Count == MaxItems || left <= 0)
            {
                items.Add(Limit(kind is NodeKind.Map ? "…" : null, $"more items, past the first {items.Count}"));
                break;
            }

            items.Add(kind is NodeKind.Map ? Entry(value) : Visit(null, value));
        }

        return new(kind, key, type, items: [.. items]);
    }

    private Node Entry(object pair)
    {
        var (key, value) = TypeShape.Entry(pair);
        return Visit(Visit(null, key).ToString(), value);
    }

    private Node Read(object owner, Member member)
    {
        unsettled += member.IsFixed ? 0 : 1;
        if (member.IsSensitive)
        {
            secrets.LearnMember(member.Name);
            return Redact(member.Name, () => Visit(member.Name, member.Read(owner)));
        }

        try
        {
            return left <= 0 ? Limit(member.Name, "too large")
                : member.Read(owner) is var value && value is null && FSharpTypes.Is(member.Type, "FSharpOption") ? new(NodeKind.Symbol, member.Name, null, "None")
                : Visit(member.Name, value);
        }
        catch (Exception exception)
        {
            return Threw(member.Name, exception);
        }
    }

    public Node Visit(string? key, object? value)
    {
        if (value is null)
        {
            return Spend(new(NodeKind.Symbol, key, null, "null"));
        }

        if (redacting > 0)
        {
            secrets.LearnType(value.GetType());
        }
        else if (earlier.TryGetValue(value, out var known) && known.Bytes <= left && depth + known.Height <= MaxDepth)
        {
            return reusable[value] = Spend(known.Under(key));
        }

        if (left <= 0 || depth >= MaxDepth)
        {
            return Limit(key, left <= 0 ? "too large" : "too deep");
        }

        return path.Add(value) ? Enter(key, value) : Limit(key, $"cycle, back to {Names.Of(value.GetType())}");
    }

    private Node Enter(string? key, object value)
    {
        var before = unsettled;
        depth++;
        try
        {
            var node = NodeReaders.For(value.GetType())(this, key, value);
            left -= node.Bytes - node.Items.Sum(item => item.Bytes);
            if (node.IsContainer && unsettled == before && !value.GetType().IsValueType)
            {
                reusable[value] = node;
            }

            return node;
        }
        catch (Exception exception)
        {
            return Threw(key, exception);
        }
        finally
        {
            depth--;
            path.Remove(value);
        }
    }

    private Node Threw(string? key, Exception exception) => Limit(key, $"threw {Names.Of(exception.GetType())}");

    private Node Limit(string? key, string why)
    {
        unsettled++;
        return Spend(Node.Placeholder(key, why));
    }

    private Node Spend(Node node)
    {
        left -= node.Bytes;
        return node;
    }
}
