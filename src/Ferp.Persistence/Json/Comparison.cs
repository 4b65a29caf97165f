using System.Collections;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using LanguageExt;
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

    private System.Collections.Generic.HashSet<object>? deep;
    private int depth;

    public Difference? Between(object? value, object? copy)
    {
        if (value is null || copy is null || ReferenceEquals(value, copy))
        {
            return ReferenceEquals(value, copy) ? null : Changed;
        }

        var (type, anatomy) = (value.GetType(), Anatomy.Of(value.GetType()));
        if (type != copy.GetType() && !IsStandIn(value, copy, anatomy))
        {
            return new("", $"it is a {Names.Of(type)}, and would come back as a {Names.Of(copy.GetType())}. " +
                "Declare it as its own type, or give its base type a [JsonDerivedType] for it.");
        }

        if (anatomy.IsFlat && value.Equals(copy))
        {
            return null;
        }

        if (AreSameAtoms(value, copy, anatomy) is { } same)
        {
            return same ? null : Changed;
        }

        if (depth > CycleDepth && !(deep ??= new(ReferenceEqualityComparer.Instance)).Add(value))
        {
            return null;
        }

        RuntimeHelpers.EnsureSufficientExecutionStack();
        depth++;
        var difference = anatomy.Build switch
        {
            Build.Choice => Between(anatomy.Chosen(value), anatomy.Chosen(copy)),
            Build.Collection => InItems(value, copy, anatomy) ?? InFields(value, copy, anatomy),
            _ => InFields(value, copy, anatomy),
        };
        depth--;
        return difference;
    }

    /// <summary>A member that is declared as an interface may get back another collection with the same items.</summary>
    private static bool IsStandIn(object value, object copy, Anatomy anatomy) =>
        (value is JsonNode && copy is JsonNode)
        || (anatomy is { Build: Build.Collection, Members: [] } && Anatomy.Of(copy.GetType()).Build is Build.Collection);

    private static bool? AreSameAtoms(object value, object copy, Anatomy anatomy) => value switch
    {
        byte[] bytes when copy is byte[] other => bytes.AsSpan().SequenceEqual(other),
        JsonElement element => JsonElement.DeepEquals(element, (JsonElement)copy),
        JsonNode node => JsonNode.DeepEquals(node, (JsonNode)copy),

        // An error is its code and its message. The exception that it was made from has no equality, and is not kept.
        Error error when error.GetType().Assembly == typeof(Unit).Assembly => (error.Code, error.Message) == (((Error)copy).Code, ((Error)copy).Message),
        _ => anatomy.Build is Build.Atom ? value.Equals(copy) : null,
    };

    private Difference? InFields(object value, object copy, Anatomy anatomy)
    {
        foreach (var member in anatomy.Members)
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

    private Difference? InItems(object value, object copy, Anatomy anatomy)
    {
        if (!Equals(anatomy.ComparerOf(value), Anatomy.Of(copy.GetType()).ComparerOf(copy)))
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
            if (anatomy.IsUnordered && anatomy.KeyOf(item) is var key && !Equals(key, anatomy.KeyOf(twin)))
            {
                // With no equal key, the item in the same place shows what was lost.
                twin = (byKey ??= copies.ToLookup(anatomy.KeyOf))[key].FirstOrDefault(twin);
            }

            if (Between(item, twin) is { } difference)
            {
                return difference with { Path = anatomy.PathTo(item, index, difference.Path) };
            }
        }

        return null;
    }
}
