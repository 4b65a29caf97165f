namespace Ferp.Functional;

/// <summary>
/// The target of a delegate that stands for some other function. The delegate takes its name from here, and two such
/// delegates are the same function when their targets are equal.
/// </summary>
internal interface IWrapper
{
    string Name { get; }

    /// <summary>The wrapped function's code, whatever it captures.</summary>
    object Origin { get; }
}

/// <summary>The identity of functions.</summary>
internal static class Functions
{
    /// <summary>The same code over the same captured variables.</summary>
    public static bool Same(Delegate a, Delegate b) =>
        ReferenceEquals(a, b) || a.Equals(b) || (a.Target is IWrapper wrapper && wrapper.Equals(b.Target));

    /// <summary>The same code, whatever it captures.</summary>
    public static bool SameCode(Delegate a, Delegate b) => Same(a, b) || Origin(a).Equals(Origin(b));

    /// <summary>A hash that agrees with <see cref="Same"/>.</summary>
    public static int Hash(Delegate function) => function.Target is IWrapper wrapper ? wrapper.GetHashCode() : function.GetHashCode();

    public static object Origin(Delegate function) => function.Target is IWrapper wrapper ? wrapper.Origin : function.Method;
}
