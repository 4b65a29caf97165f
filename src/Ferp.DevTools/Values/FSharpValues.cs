using System.Reflection;

namespace Ferp.DevTools;

/// <summary>Reads F#'s unions and records by the attributes that its compiler leaves, so that C# apps need no FSharp.Core.</summary>
internal static class FSharpValues
{
    // The members of F#'s SourceConstructFlags, and its KindMask.
    private const int Union = 1;
    private const int Record = 2;
    private const int Field = 4;
    private const int UnionCase = 8;
    private const int KindMask = 31;

    public static bool IsRecord(Type type) => Mapping(type) is [Record, ..];

    public static bool IsField(PropertyInfo property) => Mapping(property) is [Field, ..];

    public static bool IsOption(Type type) => type is { Namespace: "Microsoft.FSharp.Core", Name: "FSharpOption`1" };

    public static bool IsFunction(Type? type) =>
        type is not null && (type is { Namespace: "Microsoft.FSharp.Core", Name: "FSharpFunc`2" } || IsFunction(type.BaseType));

    /// <summary>If the type is a union or one of its cases, the function that gives a value's case and fields.</summary>
    public static Func<object, (string Case, Member[] Fields)>? CasesOf(Type type)
    {
        if (IsOption(type))
        {
            Member[] some = [Members.Describe(type, type.GetProperty("Value")!)];
            return _ => ("Some", some);
        }

        var union = type.BaseType is { } parent && Mapping(parent) is [Union, ..] ? parent : type;
        if (Mapping(union) is not [Union, ..] || union.GetProperty("Tag", Members.Any) is not { } tag)
        {
            return null;
        }

        var cases = union.GetMethods(BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic)
            .Where(method => Mapping(method) is [UnionCase, _])
            .ToDictionary(method => Mapping(method)[1], method => (
                method.Name[(method.Name.StartsWith("get_", StringComparison.Ordinal) ? "get_" : "New").Length..],
                type.GetProperties(Members.Any)
                    .Where(property => Mapping(property) is [Field, var owner, _] && owner == Mapping(method)[1])
                    .OrderBy(property => Mapping(property)[2])
                    .Select(property => Members.Describe(type, property))
                    .ToArray()));
        return value => cases[(int)tag.GetValue(value)!];
    }

    private static int[] Mapping(MemberInfo member) =>
        member.CustomAttributes.FirstOrDefault(attribute => attribute.AttributeType.FullName == "Microsoft.FSharp.Core.CompilationMappingAttribute")
            ?.ConstructorArguments.Select((argument, i) => argument.Value is int number ? (i == 0 ? number & KindMask : number) : -1).ToArray() ?? [];
}
