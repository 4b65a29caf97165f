using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>Tells cheaply whether a part of an immutable state has changed.</summary>
internal static class Sameness
{
    /// <summary>The same object, or a copy of the same struct. LanguageExt's collections are structs around one reference.</summary>
    public static bool Identical<T>(T a, T b) => RuntimeHelpers.Equals(a, b);

    public static bool Unchanged<T>(T a, T b) =>
        (RuntimeHelpers.IsReferenceOrContainsReferences<T>() && Identical(a, b)) || EqualityComparer<T>.Default.Equals(a, b);
}
