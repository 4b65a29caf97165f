using System.Reflection;
using System.Runtime.CompilerServices;
using Ferp.Functional;

namespace Ferp.DevTools;

/// <summary>A property or a field that is shown.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Type">Its declared type.</param>
/// <param name="Read">Gets it, or throws what its getter threw.</param>
/// <param name="IsSensitive">Whether it is marked in any of the places where a compiler may leave the attribute.</param>
/// <param name="IsFixed">Whether it has no setter but an <c>init</c>.</param>
internal sealed record Member(string Name, Type Type, Func<object, object?> Read, bool IsSensitive, bool IsFixed);

/// <summary>Finds the members of the app's own types.</summary>
internal static class Members
{
    private static readonly ConditionalWeakTable<Type, Member[]> Known = [];

    public static Member[] Of(Type type) => Known.GetValue(type, static type =>
    [
        .. TypeShape.Lineage(type).Reverse()
            .SelectMany(owner => owner.GetMembers(TypeShape.Declared).OrderBy(member => member.MetadataToken))
            .Where(member => IsShown(type, member))
            .GroupBy(member => member.Name, (_, overrides) => Describe(type, overrides.Last())),
    ]);

    public static bool IsMarked(MemberInfo member) => Attribute.IsDefined(member, typeof(SensitiveAttribute));

    public static Member Describe(Type owner, MemberInfo member) => member switch
    {
        PropertyInfo property => new(
            property.Name,
            property.PropertyType,
            value => property.GetValue(value, BindingFlags.DoNotWrapExceptions, null, null, null),
            IsSensitive(owner, member.Name),
            property.SetMethod?.ReturnParameter.GetRequiredCustomModifiers().Contains(typeof(IsExternalInit)) ?? true),
        _ => new(member.Name, ((FieldInfo)member).FieldType, ((FieldInfo)member).GetValue, IsSensitive(owner, member.Name), ((FieldInfo)member).IsInitOnly),
    };

    private static bool IsShown(Type owner, MemberInfo member) => member switch
    {
        PropertyInfo { GetMethod: { } get, PropertyType.IsByRefLike: false } property when property.GetIndexParameters().Length == 0 =>
            FSharpTypes.IsRecord(owner) ? get.IsPublic || FSharpTypes.IsField(property) : get.IsPublic,
        FieldInfo field => field.IsPublic && !field.Name.EndsWith('@'),
        _ => false,
    };

    private static bool IsSensitive(Type owner, string name) => TypeShape.Lineage(owner).Concat(owner.GetInterfaces()).Any(type =>
        type.GetMembers(TypeShape.Declared).Any(member => member is ConstructorInfo constructor
            ? constructor.GetParameters().Any(parameter => IsFor(parameter.Name, name) && parameter.IsDefined(typeof(SensitiveAttribute)))
            : member is PropertyInfo or FieldInfo && IsFor(member.Name, name) && IsMarked(member)));

    private static bool IsFor(string? candidate, string name) =>
        candidate == $"<{name}>k__BackingField" || name.Equals(candidate?.Trim('_', '@'), StringComparison.OrdinalIgnoreCase);
}
