using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace Ferp.Functional;

/// <summary>
/// The target of a delegate that stands for some other function. The delegate takes its name from here, and two such
/// delegates are the same function when their targets are equal.
/// </summary>
internal interface IFunctionWrapper
{
    string Name { get; }

    /// <summary>The wrapped function's code, whatever it captures.</summary>
    object Origin { get; }

    /// <summary>The wrapped function: a delegate, or an F# closure.</summary>
    object? Inner => null;

    /// <summary>The child that the wrapped function is lifted from.</summary>
    ChildSlot? Slot => null;

    IReadOnlyList<KeyValuePair<string, object?>> Arguments => Functions.Arguments(Inner);
}

/// <summary>The identity of functions.</summary>
internal static class Functions
{
    /// <summary>The same code over the same captured variables.</summary>
    public static bool Same(Delegate a, Delegate b) =>
        ReferenceEquals(a, b) || a.Equals(b) || (a.Target is IFunctionWrapper wrapper && wrapper.Equals(b.Target));

    /// <summary>The same code, whatever it captures.</summary>
    public static bool SameCode(Delegate a, Delegate b) => Same(a, b) || Origin(a).Equals(Origin(b));

    /// <summary>A hash that agrees with <see cref="Same"/>.</summary>
    public static int Hash(Delegate function) => function.Target is IFunctionWrapper wrapper ? wrapper.GetHashCode() : function.GetHashCode();

    public static object Origin(Delegate function) => function.Target is IFunctionWrapper wrapper ? wrapper.Origin : function.Method;

    /// <summary>The variables that a function captured. If a builder made it, only the builder's parameters, in their order.</summary>
    public static IReadOnlyList<KeyValuePair<string, object?>> Arguments(object? function)
    {
        var closure = function is Delegate { Target: var target } ? target : function;
        if (closure is IFunctionWrapper wrapper)
        {
            return wrapper.Arguments;
        }

        var captured = Captured(closure).ToList();
        return function is Delegate lambda && captured.Count > 0 && MethodNames.BuilderParameters(lambda) is { } parameters
            ? [.. parameters.Select(each => each.Name).Distinct().SelectMany(name => captured.Where(variable => variable.Key == name))]
            : captured;
    }

    // C# calls the class of a closure <>c__DisplayClass0_0, and F# calls it name@12. A method has none, whatever object it belongs to.
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "Where metadata has been trimmed, there are no arguments to give.")]
    private static IEnumerable<KeyValuePair<string, object?>> Captured(object? closure) =>
        closure is null || !closure.GetType().Name.AsSpan().ContainsAny('<', '@')
            ? []
            : closure.GetType().GetFields(BindingFlags.Instance | BindingFlags.Public).SelectMany(field =>
                field.Name.StartsWith("CS$", StringComparison.Ordinal) ? Captured(field.GetValue(closure))
                : field.Name.StartsWith('<') ? []
                : [new(field.Name, field.GetValue(closure))]);
}
