using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>What things are called in steps, faults and spans. A name is worked out only when someone asks for it.</summary>
internal static class Names
{
    private const int MaxKeyLength = 512;

    private static readonly ConditionalWeakTable<MemberInfo, string> Known = [];
    private static readonly ConditionalWeakTable<Type, Func<object, string>> Namers = [];

    public static string Of(object subject) => subject switch
    {
        string name => name,
        Eff effect => effect.GivenName ?? effect.DefaultName,
        Sub sub => sub.Traits.Name ?? sub.DefaultName,
        Delegate { Target: IFunctionWrapper wrapper } => wrapper.Name,
        Delegate function => Known.GetOrAdd(function.Method, static (_, function) => MethodNames.Of(function), function),
        Type type => Known.GetOrAdd(type, static type => OfType((Type)type)),
        _ => Of(subject.GetType()),
    };

    /// <summary>What a message or a request is called: its F# union's case, or else its type.</summary>
    public static string OfValue(object value) => Namers.GetValue(value.GetType(), NamerOf)(value);

    /// <summary>A user's key as one short line, whatever its <c>ToString</c> does.</summary>
    public static string OfKey(object key)
    {
        try
        {
            var text = Convert.ToString(key, CultureInfo.InvariantCulture) ?? "";
            return string.Concat(text.Take(MaxKeyLength).Select(each => char.IsControl(each) ? $"\\u{(int)each:x4}" : $"{each}")) + (text.Length > MaxKeyLength ? "…" : "");
        }
        catch (Exception)
        {
            return Of(key.GetType());
        }
    }

    internal static string OfType(Type type)
    {
        // The compiler prefixes a file-local type with <File>HASH__.
        var name = type.Name.StartsWith('<') && type.Name.IndexOf("__", StringComparison.Ordinal) is > 0 and var end
            ? type.Name[(end + 2)..]
            : type.Name;
        return name.IndexOf('`', StringComparison.Ordinal) is > 0 and var tick
            ? $"{name[..tick]}<{string.Join(", ", type.GenericTypeArguments.Select(Of))}>"
            : name;
    }

    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "F# keeps a union's members through trimming, and Native AOT goes by the type.")]
    private static Func<object, string> NamerOf(Type type)
    {
        var name = Of(type);
        return RuntimeFeature.IsDynamicCodeSupported && FSharpTypes.CasesOf(type) is { } caseOf ? value => caseOf(value).Name : _ => name;
    }
}
