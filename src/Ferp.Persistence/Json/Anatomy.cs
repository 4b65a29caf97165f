using System.Collections;
using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using LanguageExt;

namespace Ferp.Persistence;

internal enum Build
{
    /// <summary>It has no parts, and its own equality is to be trusted.</summary>
    Atom,

    /// <summary>An <c>Option</c>, an <c>Either</c> or the like.</summary>
    Choice,
    Collection,
    Fields,
}

/// <summary>A value inside another, with the type that it is declared as.</summary>
internal readonly record struct Part(string Path, object? Value, Type Type);

/// <summary>A field, under the name that its user knows it by.</summary>
/// <param name="Field">The field.</param>
/// <param name="Name">Its name, or its property's.</param>
/// <param name="IsHidden">Whether it is private or ignored, as a cache is.</param>
/// <param name="IsIgnored">Whether it is marked as not to be stored.</param>
internal sealed record Member(FieldInfo Field, string Name, bool IsHidden, bool IsIgnored);

/// <summary>What the values of a type are made of, whatever the serializer sees of them.</summary>
internal sealed class Anatomy
{
    private const BindingFlags Own = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;
    private const int MaxPartsTried = 100_000;

    private static readonly ConcurrentDictionary<Type, Anatomy> Known = [];
    private static readonly Type[] Choices = [typeof(Option<>), typeof(Either<,>), typeof(Fin<>), typeof(Validation<,>), typeof(Validation<,,>)];
    private static readonly Type[] Simple = [typeof(string), typeof(decimal), typeof(Guid), typeof(TimeSpan), typeof(DateTime), typeof(DateTimeOffset), typeof(DateOnly)];

    private readonly Type type;
    private readonly PropertyInfo? chosen;
    private readonly PropertyInfo? comparer;
    private readonly object?[] usualComparers;
    private readonly MemberInfo? key;

    private Anatomy(Type type)
    {
        this.type = type;
        var generic = type.IsGenericType ? type.GetGenericTypeDefinition() : null;
        Build = type == typeof(string) || type.IsEnum || type.IsAssignableTo(typeof(JsonNode)) || type.IsAssignableTo(typeof(Delegate)) ? Build.Atom
            : Choices.Contains(generic) ? Build.Choice
            : type.IsAssignableTo(typeof(IEnumerable)) ? Build.Collection
            : generic is null && IsLibrary(type) && type != typeof(object) ? Build.Atom
            : Build.Fields;
        Members = Build is Build.Fields or Build.Collection ? [.. MembersOf(type)] : [];
        IsFlat = Build is Build.Fields && HasGeneratedEquals(type) && Members.All(member => IsSimple(member.Field.FieldType));
        chosen = Build is Build.Choice ? type.GetProperty("Case") : null;
        comparer = Build is Build.Collection ? type.GetProperties().FirstOrDefault(property => property.Name is "Comparer" or "KeyComparer") : null;
        usualComparers = comparer?.PropertyType is { IsGenericType: true } sort ? UsualComparers(sort) : [];
        key = generic == typeof(KeyValuePair<,>) ? type.GetProperty("Key") : generic == typeof(ValueTuple<,>) ? type.GetField("Item1") : null;

        var names = type.GetInterfaces().Append(type).Select(each => each.Name.Split('`')[0]).ToList();
        IsMap = Build is Build.Collection && names.Exists(name => name is "Map" or "HashMap" or "IDictionary" or "IReadOnlyDictionary");
        IsUnordered = IsMap || names.Exists(name => name is "HashSet" or "ISet" or "IReadOnlySet" or "ConcurrentBag");
    }

    public Build Build { get; }

    /// <summary>Its fields. A collection has only those that a user's own type adds to it.</summary>
    public Member[] Members { get; }

    /// <summary>Whether it is a record of atoms alone, whose own <c>Equals</c> compares just what a walk of its fields would.</summary>
    public bool IsFlat { get; }

    public bool IsMap { get; }

    public bool IsUnordered { get; }

    public static Anatomy Of(Type type) => Known.GetOrAdd(type, static type => new(type));

    public object? Chosen(object choice) => chosen!.GetValue(choice);

    /// <summary>How a collection tells its keys apart, or null for the usual way.</summary>
    public object? ComparerOf(object collection) =>
        comparer?.GetValue(collection) is { } given && !usualComparers.Contains(given) ? given : null;

    /// <summary>What finds an item in a map or a set.</summary>
    public object? KeyOf(object? item) => (IsMap && item is not null ? Of(item.GetType()).key : null) switch
    {
        PropertyInfo property => property.GetValue(item),
        FieldInfo field => field.GetValue(item),
        _ => item,
    };

    /// <summary>The way from a collection to a place in one of its items. A map's entry stands for its value.</summary>
    public string PathTo(object? item, int index, string within) => IsMap
        ? $"[{KeyOf(item)}]{(within.StartsWith(".value", StringComparison.Ordinal) || within.StartsWith(".Item2", StringComparison.Ordinal) ? within[6..] : within)}"
        : $"[{index}]{within}";

    /// <summary>The parts that the serializer writes.</summary>
    public IEnumerable<Part> PartsOf(object value) => Build switch
    {
        Build.Choice when Chosen(value) is { } inner => [new("", inner, type.GenericTypeArguments.LastOrDefault(each => each.IsInstanceOfType(inner)) ?? inner.GetType())],
        Build.Collection => ((IEnumerable)value).Cast<object?>().Take(MaxPartsTried).Select((item, index) => IsMap && item is not null && Of(item.GetType()).Members is [_, var held]
            ? new Part(PathTo(item, index, ""), held.Field.GetValue(item), held.Field.FieldType)
            : new Part(PathTo(item, index, ""), item, type.GetElementType() ?? type.GenericTypeArguments.LastOrDefault() ?? typeof(object))),
        Build.Fields => Members.Where(member => !member.IsHidden)
            .Select(member => new Part($".{member.Name}", member.Field.GetValue(value), member.Field.FieldType)),
        _ => [],
    };

    private static object?[] UsualComparers(Type sort)
    {
        var orders = sort.GetGenericTypeDefinition() == typeof(IComparer<>);
        var usual = (orders ? typeof(Comparer<>) : typeof(EqualityComparer<>)).MakeGenericType(sort.GenericTypeArguments[0]).GetProperty("Default")!.GetValue(null);
        return orders ? [usual] : [usual, StringComparer.Ordinal];
    }

    private static bool IsLibrary(Type type) =>
        type.Assembly.GetName().Name is { } name && (name is "FSharp.Core" or "LanguageExt.Core" || name.StartsWith("System.", StringComparison.Ordinal));

    private static bool IsSimple(Type type) => (Nullable.GetUnderlyingType(type) ?? type) is var inner
        && (inner.IsPrimitive || inner.IsEnum || Simple.Contains(inner));

    private static bool HasGeneratedEquals(Type type) => type == typeof(object) || type == typeof(ValueType)
        || (type.GetMethod("PrintMembers", Own, [typeof(StringBuilder)]) is not null
            && type.GetMethods(Own).Where(method => method.Name is nameof(Equals)).ToList() is [_, _, ..] equals
            && equals.TrueForAll(method => method.IsDefined(typeof(CompilerGeneratedAttribute)))
            && HasGeneratedEquals(type.BaseType!));

    private IEnumerable<Member> MembersOf(Type? level)
    {
        // The compiler's own types for a collection expression or an iterator hold only the items.
        for (; level is not null && !(Build is Build.Collection && (IsLibrary(level) || level.IsDefined(typeof(CompilerGeneratedAttribute)))); level = level.BaseType)
        {
            foreach (var field in level.GetFields(Own))
            {
                // C# calls the field of a property <Name>k__BackingField, and F# calls it Name@ or _name.
                var name = field.Name.StartsWith('<') ? field.Name[1..field.Name.IndexOf('>', StringComparison.Ordinal)] : field.Name.TrimEnd('@').TrimStart('_');
                var shown = field.IsPublic ? field : (MemberInfo?)Array.Find(level.GetProperties(Own), each => each.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
                var ignored = (shown ?? field).GetCustomAttribute<JsonIgnoreAttribute>() is { Condition: JsonIgnoreCondition.Always };
                yield return new(field, name, shown is null || ignored, ignored);
            }
        }
    }
}
