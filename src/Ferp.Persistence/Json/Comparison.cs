using System.Collections;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using LanguageExt.Common;

namespace Ferp.Persistence;

/// <summary>Where and how a copy differs. It never holds the values, which may be secrets.</summary>
internal sealed record Difference(string Path, string Problem);

/// <summary>
/// Compares a value with the copy that was read from its JSON, field by field and item by item. <c>Equals</c> would
/// refuse every record with an array in it, pass an entity that lost all but its id, and name no member.
/// </summary>
internal sealed class Comparison
{
    private const int CycleDepth = 32;

    private static readonly Difference Changed = new(
        "", "it would come back with another value. Make it a public property that is set by the constructor or by init, or add a converter.");

    private static readonly Difference OtherItems = new(
        "", "it would come back with other items. Use a collection that JSON can restore, with keys that are equal by value.");

    private HashSet<object>? deep;
    private int depth;

    public Difference? Between(object? value, object? copy)
    {
        if (value is null || copy is null || ReferenceEquals(value, copy))
        {
            return ReferenceEquals(value, copy) ? null : Changed;
        }

        var (type, stored) = (value.GetType(), StoredShape.Of(value.GetType()));
        if (type != copy.GetType() && !IsStandIn(value, copy, stored))
        {
            return new("", $"it is a {Names.Of(type)}, and would come back as a {Names.Of(copy.GetType())}. " +
                "Declare it as its own type, make its base type an abstract record, or give that a [JsonDerivedType] for it.");
        }

        if (stored.IsFlat && Sameness.Unchanged(value, copy))
        {
            return null;
        }

        if (AreSameAtoms(value, copy, stored) is { } same)
        {
            return same ? null : Changed;
        }

        if (depth > CycleDepth && !(deep ??= new(ReferenceEqualityComparer.Instance)).Add(value))
        {
            return null;
        }

        RuntimeHelpers.EnsureSufficientExecutionStack();
        depth++;
        var difference = stored.Shape.IsChoice ? InChoice(value, copy, stored.Shape)
            : (stored.IsCollection ? InItems(value, copy, stored) : null) ?? InFields(value, copy, stored);
        depth--;
        return difference;
    }

    /// <summary>A member that is declared as an interface may get back another collection with the same items.</summary>
    private static bool IsStandIn(object value, object copy, StoredShape stored) =>
        (value is JsonNode && copy is JsonNode)
        || (stored is { IsCollection: true, Members: [] } && StoredShape.Of(copy.GetType()).IsCollection);

    private static bool? AreSameAtoms(object value, object copy, StoredShape stored) => value switch
    {
        byte[] bytes when copy is byte[] other => bytes.AsSpan().SequenceEqual(other),
        JsonElement element => JsonElement.DeepEquals(element, (JsonElement)copy),
        JsonNode node => JsonNode.DeepEquals(node, (JsonNode)copy),

        // An error is its code and its message. The exception that it was made from has no equality, and is not kept.
        Error error when stored.Shape.IsLanguageExt => (error.Code, error.Message) == (((Error)copy).Code, ((Error)copy).Message),
        _ => stored.IsAtom ? value.Equals(copy) : null,
    };

    private Difference? InChoice(object value, object copy, TypeShape shape) =>
        shape.CaseOf(value) is var chosen && chosen != shape.CaseOf(copy) ? Changed : Between(chosen.Content?.GetValue(value), chosen.Content?.GetValue(copy));

    private Difference? InFields(object value, object copy, StoredShape stored)
    {
        foreach (var member in stored.Members)
        {
            // A type's own Equals may say that a field does not count, if it is ignored or is a cache that has yet to be filled.
            var theirs = member.Field.GetValue(copy);
            if (Between(member.Field.GetValue(value), theirs) is { } difference && !((member.IsIgnored || (member.IsHidden && theirs is null)) && value.Equals(copy)))
            {
                return difference with { Path = $".{member.Name}{difference.Path}" };
            }
        }

        return null;
    }

    private Difference? InItems(object value, object copy, StoredShape stored)
    {
        if (!Equals(stored.ComparerOf(value), StoredShape.Of(copy.GetType()).ComparerOf(copy)))
        {
            return new("", "it would come back without its comparer. Normalise the keys instead, or use a Map or Set with the comparer in its type.");
        }

        var (items, copies) = (((IEnumerable)value).Cast<object?>().ToList(), ((IEnumerable)copy).Cast<object?>().ToList());
        if (items.Count != copies.Count)
        {
            return items.Count > 0 && copies.Count == 0 ? Changed : OtherItems;
        }

        ILookup<object?, object?>? byKey = null;
        for (var index = 0; index < items.Count; index++)
        {
            var (item, twin) = (items[index], copies[index]);
            if (stored.IsUnordered && stored.Shape.KeyOf(item) is var key && !Equals(key, stored.Shape.KeyOf(twin)))
            {
                // With no equal key, the item in the same place shows what was lost.
                twin = (byKey ??= copies.ToLookup(stored.Shape.KeyOf))[key].FirstOrDefault(twin);
            }

            if (Between(item, twin) is { } difference)
            {
                return difference with { Path = stored.PathTo(item, index, difference.Path) };
            }
        }

        return null;
    }
}
