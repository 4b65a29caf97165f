using System.Collections;
using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>
/// Finds the keys that differ between two versions of an immutable map, by skipping the nodes that they share. LanguageExt,
/// F# and .NET keep their nodes private, so they are read by name. Where that fails, as after trimming, callers visit every key.
/// </summary>
[UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "A field that has been trimmed makes the map unreadable, which callers allow for.")]
internal sealed class MapDifference
{
    /// <summary>A node of an <c>ImmutableDictionary</c>, which holds all the entries that have one hash.</summary>
    private const string BucketNode = "SortedInt32KeyNode`1";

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
        ["ImmutableDictionary`2"] = ([], ["_root"]),
        [BucketNode] = (["_value"], ["_left", "_right"]),
        ["KeyValuePair`2"] = (["key", "value"], []),
    };

    private static readonly ConcurrentDictionary<Type, Layout?> Layouts = [];

    private readonly List<Change> changed = [];
    private Dictionary<object, object?>? gone;
    private List<(object Key, object? Value)>? come;

    /// <summary>The keys that were added, removed or given another value, or null if the maps cannot be read.</summary>
    public static List<Change>? Between(object before, object after)
    {
        var difference = new MapDifference();
        if (!difference.TryWalk(before, after))
        {
            return null;
        }

        // An entry that has only moved to another node is in both.
        foreach (var (key, value) in difference.come ?? Enumerable.Empty<(object, object?)>())
        {
            object? old = null;
            if (difference.gone?.Remove(key, out old) != true || !RuntimeHelpers.Equals(old, value))
            {
                difference.changed.Add(new(key, old, value));
            }
        }

        difference.changed.AddRange(difference.gone?.Select(entry => new Change(entry.Key, entry.Value, null, IsRemoval: true)) ?? []);
        return difference.changed;
    }

    private static Layout? LayoutOf(Type type) =>
        Known.TryGetValue(type.Name, out var names) && Fields(type, names.Entries) is { } entries && Fields(type, names.Nodes) is { } nodes ? new(entries, nodes, type.Name == BucketNode) : null;

    private static FieldInfo[]? Fields(Type type, string[] names) =>
        Array.ConvertAll(names, name => Field(type, name)) is var fields && !fields.Contains(null) ? (FieldInfo[])fields! : null;

    // F# may add the number of a line to a field's name, as in tree@690.
    internal static FieldInfo? Field(Type? type, string name) => type is null
        ? null
        : Array.Find(type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic), field => field.Name.Split('@')[0] == name) ?? Field(type.BaseType, name);

    private static bool TryRead(object? held, out Node node)
    {
        node = default;
        if (held is null || Layouts.GetOrAdd(held.GetType(), LayoutOf) is not { } layout)
        {
            return held is null;
        }

        node = new(Read(layout.Nodes, 0), Read(layout.Nodes, 1), Read(layout.Entries, 0), Read(layout.Entries, 1), layout.Entries.Length == 2);

        // An empty tree may be a node with no branches, and an entry that means nothing.
        node = layout.Nodes.Length == 2 && node is { Left: null, IsKeyAndValue: false } ? default : node;
        return !layout.HoldsBucket || node.Left is null || TryOpenBucket(ref node);

        object? Read(FieldInfo[] fields, int index) => index < fields.Length ? fields[index].GetValue(held) : null;
    }

    private static bool TryOpenBucket(ref Node node)
    {
        if (node.Entries is not IEnumerable bucket)
        {
            return false;
        }

        List<ITuple> pairs = [];
        foreach (var entry in bucket)
        {
            if (!TryRead(entry, out var pair))
            {
                return false;
            }

            pairs.Add((pair.Entries, pair.Value));
        }

        node = new(node.Left, node.Right, pairs.ToArray(), null, IsKeyAndValue: false);
        return true;
    }

    private bool TryWalk(object? before, object? after)
    {
        if (RuntimeHelpers.Equals(before, after))
        {
            return true;
        }

        if (!TryRead(before, out var old) || !TryRead(after, out var fresh))
        {
            return false;
        }

        if (!RuntimeHelpers.Equals(old.Entries, fresh.Entries) || !RuntimeHelpers.Equals(old.Value, fresh.Value))
        {
            for (var i = 0; i < Math.Max(old.EntryCount, fresh.EntryCount); i++)
            {
                Note(old.Entry(i), fresh.Entry(i));
            }
        }

        // A branch that comes or goes shifts those after it, so the shared ones are taken off the end first.
        var (oldCount, newCount) = (old.BranchCount, fresh.BranchCount);
        while (oldCount > 0 && newCount > 0 && old.Branch(oldCount - 1) == fresh.Branch(newCount - 1))
        {
            (oldCount, newCount) = (oldCount - 1, newCount - 1);
        }

        for (var i = 0; i < Math.Max(oldCount, newCount); i++)
        {
            var (left, right) = (i < oldCount ? old.Branch(i) : null, i < newCount ? fresh.Branch(i) : null);
            if (left != right && !TryWalk(left, right))
            {
                return false;
            }
        }

        return true;
    }

    private void Note((object? Key, object? Value) old, (object? Key, object? Value) fresh)
    {
        if (RuntimeHelpers.Equals(old.Key, fresh.Key))
        {
            if (old.Key is not null && !RuntimeHelpers.Equals(old.Value, fresh.Value))
            {
                changed.Add(new(old.Key, old.Value, fresh.Value));
            }

            return;
        }

        if (old.Key is not null)
        {
            (gone ??= [])[old.Key] = old.Value;
        }

        if (fresh.Key is not null)
        {
            (come ??= []).Add((fresh.Key, fresh.Value));
        }
    }

    /// <summary>What became of a key. One that was added had no old value.</summary>
    internal readonly record struct Change(object Key, object? Old, object? New, bool IsRemoval = false);

    private sealed record Layout(FieldInfo[] Entries, FieldInfo[] Nodes, bool HoldsBucket);

    /// <param name="Left">A branch, or an array of all the branches.</param>
    /// <param name="Right">The other branch.</param>
    /// <param name="Entries">A pair, an array of pairs, or a key.</param>
    /// <param name="Value">That key's value.</param>
    /// <param name="IsKeyAndValue">Whether its one entry is in two fields.</param>
    private readonly record struct Node(object? Left, object? Right, object? Entries, object? Value, bool IsKeyAndValue)
    {
        private readonly object?[]? branches = Left as object?[];
        private readonly Array? pairs = IsKeyAndValue ? null : Entries as Array;

        public int BranchCount => branches?.Length ?? 2;

        public int EntryCount => pairs?.Length ?? 1;

        public object? Branch(int index) => branches is not null ? branches[index] : index == 0 ? Left : Right;

        public (object?, object?) Entry(int index) =>
            index >= EntryCount ? default
            : IsKeyAndValue ? (Entries, Value)
            : (pairs?.GetValue(index) ?? Entries) is ITuple pair ? (pair[0], pair[1])
            : default;
    }
}
