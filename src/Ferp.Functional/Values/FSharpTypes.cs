using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace Ferp.Functional;

/// <summary>Knows F#'s types by their names and by the attributes that its compiler leaves, so that C# apps need no FSharp.Core.</summary>
[RequiresUnreferencedCode(TypeShape.Reflects)]
internal static class FSharpTypes
{
    // The members of F#'s SourceConstructFlags, and its KindMask.
    private const int Union = 1;
    private const int Record = 2;
    private const int Field = 4;
    private const int UnionCase = 8;
    private const int KindMask = 31;

    /// <summary>Whether it is the type of FSharp.Core's with this name, such as <c>FSharpOption</c>.</summary>
    public static bool Is(Type type, string name) => TypeShape.NameOf(type) == name && type.Assembly.GetName().Name is "FSharp.Core";

    public static bool IsRecord(Type type) => Mapping(type) is [Record, ..];

    public static bool IsField(PropertyInfo property) => Mapping(property) is [Field, ..];

    /// <summary>The union that the type is, or is a case of. Each case may be a class of its own, derived from it.</summary>
    public static Type? UnionOf(Type type) => TypeShape.Lineage(type).LastOrDefault(level => Mapping(level) is [Union, ..]);

    /// <summary>If the type is a union or one of its cases, the function that gives a value's case and fields.</summary>
    public static Func<object, (string Name, PropertyInfo[] Fields)>? CasesOf(Type type)
    {
        if (UnionOf(type) is not { } union)
        {
            return null;
        }

        var methods = union.GetMethods(BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic);

        // A case is made by get_Name if it has no fields, and by NewName if it has, but for an option's Some and a list's Cons.
        var cases = methods.Where(method => Mapping(method) is [UnionCase, _]).ToDictionary(method => Mapping(method)[1], method => (
            method.Name switch { ['g', 'e', 't', '_', .. var bare] => bare, ['N', 'e', 'w', .. var filled] => filled, var name => name },
            type.GetProperties(TypeShape.AnyInstance)
                .Where(property => Mapping(property) is [Field, var owner, _] && owner == Mapping(method)[1])
                .OrderBy(property => Mapping(property)[2])
                .ToArray()));

        // A union that has null for one of its cases, as an option does, has a static method in place of the property.
        var (tag, getTag) = (union.GetProperty("Tag", TypeShape.AnyInstance), Array.Find(methods, method => method.Name is "GetTag"));
        return value => cases[(int)(tag is null ? getTag!.Invoke(null, [value]) : tag.GetValue(value))!];
    }

    private static int[] Mapping(MemberInfo member) =>
        member.CustomAttributes.FirstOrDefault(attribute => attribute.AttributeType.FullName is "Microsoft.FSharp.Core.CompilationMappingAttribute")
            ?.ConstructorArguments.Select(argument => argument.Value).OfType<int>().Select((number, i) => i == 0 ? number & KindMask : number).ToArray() ?? [];
}
