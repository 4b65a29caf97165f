using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ferp.Functional;

/// <summary>Tells cheaply whether a part of an immutable state has changed.</summary>
internal static class Sameness
{
    /// <summary>The same object, or a copy of the same struct. LanguageExt's collections are structs around one reference.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Identical<T>(T a, T b) => typeof(T).IsValueType ? Bytes(ref a).SequenceEqual(Bytes(ref b)) : RuntimeHelpers.Equals(a, b);

    /// <summary>
    /// Like <c>Equals</c>, but right for LanguageExt's types at any depth. It goes by the values' runtime types, so they may be
    /// given as objects. What it cannot read to the end counts as changed: a cycle, an endless <c>Seq</c>, or a record in native code.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Unchanged<T>(T a, T b) => Unchanged(a, b, arraysByItems: false);

    /// <summary><see cref="Unchanged{T}(T, T)"/> for a key or an argument, which must match an equal one in native code too.</summary>
    public static bool Equivalent<T>(T a, T b) => RuntimeFeature.IsDynamicCodeSupported ? Unchanged(a, b) : EqualityComparer<T>.Default.Equals(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    [UnconditionalSuppressMessage("Trimming", "IL2026", Justification = "The trimmer keeps every field that a type's Equals reads.")]
    internal static bool Unchanged<T>(T a, T b, bool arraysByItems)
    {
        if (typeof(T).IsPrimitive || typeof(T).IsEnum || typeof(T) == typeof(string))
        {
            return EqualityComparer<T>.Default.Equals(a, b);
        }

        if (RuntimeFeature.IsDynamicCodeSupported)
        {
            return Identical(a, b) || StructuralComparer.Same(a, b, arraysByItems);
        }

        return Identical(a, b) || ((a is string || !RuntimeHelpers.IsReferenceOrContainsReferences<T>()) && EqualityComparer<T>.Default.Equals(a, b));
    }

    private static ReadOnlySpan<byte> Bytes<T>(ref T value) => MemoryMarshal.CreateReadOnlySpan(ref Unsafe.As<T, byte>(ref value), Unsafe.SizeOf<T>());
}
