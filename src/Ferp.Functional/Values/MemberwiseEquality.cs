using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>An <c>Equals</c> that its type's author did not write, and that stands for comparing field by field.</summary>
/// <param name="Fields">The fields that it compares.</param>
/// <param name="BaseEquals">The hand-written <c>Equals</c> of a base record, which decides for that record's fields.</param>
[RequiresUnreferencedCode(TypeShape.Reflects)]
internal sealed record MemberwiseEquality(FieldInfo[] Fields, MethodInfo? BaseEquals)
{
    /// <summary>Null for a type that is compared by reference, or by rules of its own.</summary>
    public static MemberwiseEquality? Of(Type type)
    {
        if (type.GetMethod(nameof(Equals), [typeof(object)]) is not { DeclaringType: { } author } equals)
        {
            return null;
        }

        if (!equals.IsDefined(typeof(CompilerGeneratedAttribute)))
        {
            return ComparesEveryField(type, author) ? new([.. TypeShape.FieldsOf(type)], null) : null;
        }

        // The compiler always writes a record's Equals(object), and its author may write the typed one, at any level.
        var own = TypeShape.Lineage(type)
            .Select(level => level.GetMethod(nameof(Equals), TypeShape.Declared | BindingFlags.ExactBinding, [level]))
            .FirstOrDefault(TypeShape.IsHandWritten);
        return own?.DeclaringType == type ? null : new([.. TypeShape.FieldsOf(type).Where(field => own is null || field.DeclaringType!.IsSubclassOf(own.DeclaringType!))], own);
    }

    private static bool ComparesEveryField(Type type, Type author)
    {
        if (LanguageExtTypes.Owns(author))
        {
            // A class that derives from LanguageExt's Record can leave members out of its equality with attributes.
            return LanguageExtTypes.Owns(type)
                || !type.GetMembers(TypeShape.AnyInstance).Any(member => member.CustomAttributes.Any(attribute => LanguageExtTypes.Owns(attribute.AttributeType)));
        }

        if (author == typeof(ValueType))
        {
            // A buffer declares only its first item.
            var isBuffer = type.StructLayoutAttribute!.Size > 0 || type.IsDefined(typeof(InlineArrayAttribute));
            return !isBuffer && !type.GetInterfaces().Any(contract => TypeShape.NameOf(contract) is nameof(IEquatable<>));
        }

        var isAnonymous = author.IsDefined(typeof(CompilerGeneratedAttribute));
        return isAnonymous || Nullable.GetUnderlyingType(type) is not null || (author.Assembly == typeof(ITuple).Assembly && author.IsAssignableTo(typeof(ITuple)));
    }
}
