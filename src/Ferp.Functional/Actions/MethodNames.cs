using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>Recovers the name that a person wrote from the name that the C# compiler gave a lambda or a local function.</summary>
[UnconditionalSuppressMessage("Trimming", "IL2026", Justification = Trimmed)]
[UnconditionalSuppressMessage("Trimming", "IL2070", Justification = Trimmed)]
[UnconditionalSuppressMessage("Trimming", "IL2075", Justification = Trimmed)]
internal static class MethodNames
{
    private const string Trimmed = "Where metadata has been trimmed, the enclosing member's name is used.";
    private const BindingFlags Statics = BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private static readonly ConditionalWeakTable<MethodInfo, ParameterInfo[]?> Builders = [];

    public static string Of(Delegate function)
    {
        var method = function.Method;
        if (!method.Name.StartsWith('<'))
        {
            return method.Name;
        }

        var owner = OwnerOf(method.DeclaringType!);
        var member = method.Name[..method.Name.LastIndexOf('>')].Trim('<', '>', '$');
        return LocalFunction(method) ?? LocalBuilder(owner, method) ?? member switch
        {
            ".cctor" => Field(owner, method) ?? Names.Of(owner),
            ".ctor" or "" => Names.Of(owner),
            _ => member.StartsWith("get_", StringComparison.Ordinal) ? member[4..] : member,
        };
    }

    /// <summary>The parameters of the builders that a lambda is named for, overloads included, or null if it is written in some other method.</summary>
    public static ParameterInfo[]? BuilderParameters(Delegate lambda) => Builders.GetOrAdd(lambda.Method, static (method, lambda) =>
    {
        var (owner, name) = (OwnerOf(method.DeclaringType!), Names.Of(lambda));
        var builders = MethodsIn(owner).Where(each => (LocalFunction(each) ?? each.Name) == name && each.ReturnType.IsSubclassOf(typeof(Delegate))).ToList();
        return builders.Count == 0 ? null : [.. builders.Select(each => each.GetParameters()).OrderByDescending(all => all.Length).SelectMany(all => all)];
    }, lambda);

    private static Type OwnerOf(Type type) => type.Name.StartsWith("<>", StringComparison.Ordinal) && type.DeclaringType is { } outer ? OwnerOf(outer) : type;

    private static IEnumerable<MethodInfo> MethodsIn(Type owner) =>
        owner.GetNestedTypes(BindingFlags.NonPublic).Append(owner).SelectMany(type => type.GetMethods(Statics | BindingFlags.Instance));

    /// <summary>A local function is compiled as <c>&lt;Outer&gt;g__Name|0_1</c>.</summary>
    private static string? LocalFunction(MethodInfo method) =>
        method.Name.IndexOf(">g__", StringComparison.Ordinal) is > 0 and var start && method.Name.IndexOf('|', start) is > 0 and var end
            ? method.Name[(start + 4)..end]
            : null;

    /// <summary>A lambda is named for the outermost member, so a local builder is found by the <c>ldftn</c> that loads it.</summary>
    private static string? LocalBuilder(Type owner, MethodInfo lambda)
    {
        if (!RuntimeFeature.IsDynamicCodeSupported)
        {
            return null;
        }

        byte[] load = [0xFE, 0x06, 0, 0, 0, 0];
        BinaryPrimitives.WriteInt32LittleEndian(load.AsSpan(2), lambda.MetadataToken);
        return MethodsIn(owner)
            .Where(method => LocalFunction(method) is not null && method.GetMethodBody()?.GetILAsByteArray().AsSpan().IndexOf(load) >= 0)
            .Select(LocalFunction)
            .FirstOrDefault();
    }

    /// <summary>The static field or auto-property that a lambda initialises.</summary>
    private static string? Field(Type owner, MethodInfo lambda) =>
        owner.ContainsGenericParameters
            ? null
            : owner.GetFields(Statics)
                .Where(field => field.FieldType.IsSubclassOf(typeof(Delegate)) && (field.GetValue(null) as Delegate)?.Method == lambda)
                .Select(field => field.Name.TrimStart('<').Split('>')[0])
                .FirstOrDefault();
}
