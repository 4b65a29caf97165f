using System.Collections;
using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Ferp.Persistence;

/// <summary>A value inside another, with the type that it is declared as.</summary>
internal readonly record struct Part(string Path, object? Value, Type Type);

/// <summary>A field, under the name that its user knows it by.</summary>
/// <param name="Field">The field.</param>
/// <param name="Name">Its name, or its property's.</param>
/// <param name="IsHidden">Whether it is private or ignored, as a cache is.</param>
/// <param name="IsIgnored">Whether it is marked as not to be stored.</param>
internal sealed record Member(FieldInfo Field, string Name, bool IsHidden, bool IsIgnored);

/// <summary>A type's shape, with what the serializer makes of it: which members it sees, and which comparers it restores.</summary>
internal sealed class StoredShape
{
    private const int MaxPartsTried = 100_000;

    private static readonly ConcurrentDictionary<Type, StoredShape> Known = [];

    private readonly PropertyInfo? comparer;
    private readonly object?[] usualComparers;

    private StoredShape(Type type)
    {
        Shape = TypeShape.Of(type);
        IsCollection = !Shape.IsChoice && type != typeof(string) && !type.IsAssignableTo(typeof(JsonNode)) && type.IsAssignableTo(typeof(IEnumerable));
        IsAtom = IsAtomic(type);

        // The compiler's own types for a collection expression or an iterator hold only the items.
        Members = IsAtom || Shape.IsChoice ? [] : [.. TypeShape.FieldsOf(type)
            .Where(field => !(IsCollection && (IsLibrary(field.DeclaringType!) || field.DeclaringType!.IsDefined(typeof(CompilerGeneratedAttribute)))))
            .Select(Describe)];
        IsFlat = Shape is { Form: Form.Record, Equality.BaseEquals: null } && Shape.Fields.All(field =>
            (Nullable.GetUnderlyingType(field.FieldType) ?? field.FieldType) is var inner && (inner == typeof(string) || (inner.IsValueType && IsAtomic(inner))));
        comparer = IsCollection ? type.GetProperties().FirstOrDefault(property => property.Name is "Comparer" or "KeyComparer") : null;
        usualComparers = comparer?.PropertyType is { IsGenericType: true } sort ? UsualComparers(sort) : [];
    }

    public TypeShape Shape { get; }

    /// <summary>Whether it has no parts, and its own equality is to be trusted.</summary>
    public bool IsAtom { get; }

    /// <summary>Whether it is written as its items, as anything that can be enumerated is.</summary>
    public bool IsCollection { get; }

    /// <summary>Whether it is a record of atoms alone, whose equality compares just what a walk of its fields would.</summary>
    public bool IsFlat { get; }

    public bool IsUnordered => Shape.Form is Form.Map or Form.Set || Shape.Name is nameof(ConcurrentBag<>);

    /// <summary>Its fields. A collection has only those that a user's own type adds to it.</summary>
    public Member[] Members { get; }

    public static StoredShape Of(Type type) => Known.GetOrAdd(type, static type => new(type));

    public static bool IsLibrary(Type type) =>
        type.Assembly.GetName().Name is { } name && (name is "FSharp.Core" or "LanguageExt.Core" || name.StartsWith("System.", StringComparison.Ordinal));

    /// <summary>How a collection tells its keys apart, or null for the usual way.</summary>
    public object? ComparerOf(object collection) =>
        comparer?.GetValue(collection) is { } given && !usualComparers.Contains(given) ? given : null;

    /// <summary>The way from a collection to a place in one of its items. A map's entry stands for its value.</summary>
    public string PathTo(object? item, int index, string within) => Shape.Form is Form.Map
        ? $"[{Shape.KeyOf(item)}]{(within.StartsWith(".value", StringComparison.Ordinal) || within.StartsWith(".Item2", StringComparison.Ordinal) ? within[6..] : within)}"
        : $"[{index}]{within}";

    /// <summary>The parts that the serializer writes.</summary>
    public IEnumerable<Part> PartsOf(object value) =>
        Shape.IsChoice ? Shape.CaseOf(value).Content is { } content ? [Read("", content, value)] : []
        : IsCollection ? TypeShape.Items(value).Take(MaxPartsTried).Select((item, index) => Shape.Form is Form.Map
            ? Read(PathTo(item, index, ""), TypeShape.OfValue(item!).Fields[1], item!)
            : new(PathTo(item, index, ""), item, Shape.Type.GetElementType() ?? Shape.Type.GenericTypeArguments.LastOrDefault() ?? typeof(object)))
        : Members.Where(member => !member.IsHidden).Select(member => Read($".{member.Name}", member.Field, value));

    private static Part Read(string path, FieldInfo field, object owner) => new(path, field.GetValue(owner), field.FieldType);

    private static object?[] UsualComparers(Type sort)
    {
        var orders = sort.GetGenericTypeDefinition() == typeof(IComparer<>);
        var usual = (orders ? typeof(Comparer<>) : typeof(EqualityComparer<>)).MakeGenericType(sort.GenericTypeArguments[0]).GetProperty("Default")!.GetValue(null);
        return orders ? [usual] : [usual, StringComparer.Ordinal];
    }

    private static bool IsAtomic(Type type) =>
        type == typeof(string) || type.IsEnum || type.IsAssignableTo(typeof(JsonNode)) || type.IsAssignableTo(typeof(Delegate))
        || (IsLibrary(type) && !type.IsGenericType && type != typeof(object) && !type.IsAssignableTo(typeof(IEnumerable)));

    private static Member Describe(FieldInfo field)
    {
        var name = TypeShape.NameOf(field).TrimStart('_');
        var shown = field.IsPublic ? field : (MemberInfo?)Array.Find(
            field.DeclaringType!.GetProperties(TypeShape.Declared), each => each.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        var ignored = (shown ?? field).GetCustomAttribute<JsonIgnoreAttribute>() is { Condition: JsonIgnoreCondition.Always };
        return new(field, name, shown is null || ignored, ignored);
    }
}
