using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>
/// Finds the keys that differ between two versions of an immutable map, by skipping the nodes that they share. LanguageExt
/// and F# keep their nodes private, so they are read by name. Where that fails, as after trimming, callers visit every key.
/// </summary>
[UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "A field that has been trimmed makes the map unreadable, which callers allow for.")]
internal sealed class MapDifference
{
    /// <summary>For each type on the way, its fields that hold entries and its fields that hold nodes.</summary>
    private static readonly Dictionary<string, (string[] Entries, string[] Nodes)> Known = new()
    {
        ["Map`2"] = ([], ["value"]),
        ["MapInternal`3"] = ([], ["Root"]),
        ["MapItem`2"] = (["<KeyValue>k__BackingField"], ["Left", "Right"]),
        ["HashMap`2"] = ([], ["value"]),
        ["TrieMap`3"] = ([], ["Root"]),
        ["Entries"] = (["Items"], ["Nodes"]),
        ["Collision"] = (["Items"], []),
        ["EmptyNode"] = ([], []),
        ["FSharpMap`2"] = ([], ["tree"]),
        ["MapTree`2"] = (["k", "v"], []),
        ["MapTreeNode`2"] = (["k", "v"], ["left", "right"]),
    };

    private static readonly ConcurrentDictionary<Type, Layout?> Layouts = [];

    private readonly Dictionary<object, object?> was = [];
    private readonly List<(object? Key, object? Value)> now = [];

    /// <summary>The keys that were added, removed or given another value, or null if the maps cannot be read.</summary>
    public static List<object>? KeysBetween(object before, object after)
    {
        var difference = new MapDifference();
        if (!difference.TryWalk(before, after))
        {
            return null;
        }

        // An entry that has only moved to another node is in both.
        List<object> keys = [];
        foreach (var (key, value) in difference.now)
        {
            if (!difference.was.Remove(key!, out var old) || !RuntimeHelpers.Equals(old, value))
            {
                keys.Add(key!);
            }
        }

        keys.AddRange(difference.was.Keys);
        return keys;
    }

    private static Layout? LayoutOf(Type type) =>
        Known.TryGetValue(type.Name, out var names) && Fields(type, names.Entries) is { } entries && Fields(type, names.Nodes) is { } nodes ? new(entries, nodes) : null;

    private static FieldInfo[]? Fields(Type type, string[] names) =>
        Array.ConvertAll(names, name => Field(type, name)) is var fields && !fields.Contains(null) ? (FieldInfo[])fields! : null;

    private static FieldInfo? Field(Type? type, string name) =>
        type is null ? null : type.GetField(name, BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic) ?? Field(type.BaseType, name);

    private static bool TryRead(object? node, out object?[] nodes, out (object? Key, object? Value)[] entries)
    {
        (nodes, entries) = ([], []);
        if (node is null || Layouts.GetOrAdd(node.GetType(), LayoutOf) is not { } layout)
        {
            return node is null;
        }

        nodes = layout.Nodes switch
        {
            [var left, var right] => [left.GetValue(node), right.GetValue(node)],
            [var only] => only.GetValue(node) is var inner && inner is object?[] many ? many : [inner],
            _ => [],
        };
        entries = layout.Entries switch
        {
            [var key, var value] => [(key.GetValue(node), value.GetValue(node))],

            // LanguageExt's empty tree is a node with no branches, and an entry that means nothing.
            [var field] when nodes is not [null, null] => field.GetValue(node) is var held && held is Array items ? [.. items.Cast<object>().Select(Entry)] : [Entry(held!)],
            _ => [],
        };
        return true;
    }

    private static (object?, object?) Entry(object pair) => (((ITuple)pair)[0], ((ITuple)pair)[1]);

    private bool TryWalk(object? before, object? after)
    {
        if (RuntimeHelpers.Equals(before, after))
        {
            return true;
        }

        if (!TryRead(before, out var oldNodes, out var oldEntries) || !TryRead(after, out var newNodes, out var newEntries))
        {
            return false;
        }

        for (var i = 0; i < Math.Max(oldEntries.Length, newEntries.Length); i++)
        {
            var (old, fresh) = (i < oldEntries.Length ? oldEntries[i] : default, i < newEntries.Length ? newEntries[i] : default);
            if (!RuntimeHelpers.Equals(old.Key, fresh.Key) || !RuntimeHelpers.Equals(old.Value, fresh.Value))
            {
                _ = old.Key is not null && was.TryAdd(old.Key, old.Value);
                now.AddRange(fresh.Key is null ? [] : [fresh]);
            }
        }

        // A branch that comes or goes shifts those after it, so the shared ones are taken off the end first.
        var (oldCount, newCount) = (oldNodes.Length, newNodes.Length);
        while (oldCount > 0 && newCount > 0 && oldNodes[oldCount - 1] == newNodes[newCount - 1])
        {
            (oldCount, newCount) = (oldCount - 1, newCount - 1);
        }

        for (var i = 0; i < Math.Max(oldCount, newCount); i++)
        {
            var (old, fresh) = (i < oldCount ? oldNodes[i] : null, i < newCount ? newNodes[i] : null);
            if (old != fresh && !TryWalk(old, fresh))
            {
                return false;
            }
        }

        return true;
    }

    private sealed record Layout(FieldInfo[] Entries, FieldInfo[] Nodes);
}
