using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>
/// Takes the place of every <c>Equals</c> that only passes the question on to a value's parts, so that LanguageExt's is never
/// asked. That calls any two failed <c>Fin</c>s or <c>Result</c>s equal, compares a <c>Set</c>'s strings by culture, and runs a lazy <c>Seq</c> to its end.
/// </summary>
[RequiresUnreferencedCode(TypeShape.Reflects)]
[RequiresDynamicCode(Compiles)]
internal static class StructuralComparer
{
    private const string Compiles = "The comparison for each type is compiled at run time.";
    private const int MaxLazyItems = 100_000;
    private const int SmallMap = 32;

    private static readonly ConditionalWeakTable<Type, Compare<object>?> ByRuntimeType = [];

    /// <summary>Compares two values of one type. Inside a value of F#'s or LanguageExt's, an array counts by its items, as it does for them.</summary>
    private delegate bool Compare<in T>(T a, T b, bool arraysByItems);

    public static bool Same<T>(T a, T b, bool arraysByItems)
    {
        if (typeof(T).IsValueType)
        {
            return Exact<T>.Compare is { } parts ? parts(a, b, arraysByItems) : EqualityComparer<T>.Default.Equals(a, b);
        }

        if (a is null || b is null || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            return false;
        }

        var compare = a.GetType() == typeof(T) ? Exact<T>.Compare : (Compare<T>?)(object?)ByRuntimeType.GetValue(a.GetType(), Build<object>);
        return compare is null ? EqualityComparer<T>.Default.Equals(a, b) : a.GetType() == b.GetType() && compare(a, b, arraysByItems);
    }

    /// <summary>The comparison for a type whose values are passed as <typeparamref name="T"/>, or null if its own <c>Equals</c> decides.</summary>
    private static Compare<T>? Build<T>(Type type)
    {
        var shape = TypeShape.Of(type);
        if (type.IsSZArray || (shape.IsCollection && (shape.IsLanguageExt || shape.IsFSharp)))
        {
            var item = type.GetInterfaces().First(contract => contract.Name == typeof(IEnumerable<>).Name).GenericTypeArguments;
            var sameItems = typeof(StructuralComparer).GetMethod(nameof(SameItems), BindingFlags.NonPublic | BindingFlags.Static)!
                .MakeGenericMethod(item).CreateDelegate<Func<TypeShape, object, object, bool>>();
            return (a, b, arraysByItems) => (arraysByItems || !type.IsArray) && RuntimeHelpers.TryEnsureSufficientExecutionStack() && sameItems(shape, a!, b!);
        }

        return shape.Equality is { } equality ? SameFields<T>(shape, equality) : null;
    }

    // Compiled, since reading a field by reflection would box it.
    private static Compare<T> SameFields<T>(TypeShape shape, MemberwiseEquality equality)
    {
        var unchanged = new Compare<object>(Sameness.Unchanged).Method.GetGenericMethodDefinition();
        var method = new DynamicMethod(nameof(SameFields), typeof(bool), [typeof(T), typeof(T), typeof(bool)], restrictedSkipVisibility: true);
        var code = method.GetILGenerator();
        var differs = code.DefineLabel();
        foreach (var field in equality.Fields)
        {
            Load(OpCodes.Ldarg_0).Emit(OpCodes.Ldfld, field);
            Load(OpCodes.Ldarg_1).Emit(OpCodes.Ldfld, field);
            code.Emit(shape.IsLanguageExt || shape.IsFSharp ? OpCodes.Ldc_I4_1 : OpCodes.Ldarg_2);
            Require(unchanged.MakeGenericMethod(field.FieldType is { IsPointer: true } or { IsFunctionPointer: true } ? typeof(nint) : field.FieldType));
        }

        if (equality.BaseEquals is { } baseEquals)
        {
            Load(OpCodes.Ldarg_0);
            Load(OpCodes.Ldarg_1);
            Require(baseEquals);
        }

        code.Emit(OpCodes.Ldc_I4_1);
        code.Emit(OpCodes.Ret);
        code.MarkLabel(differs);
        code.Emit(OpCodes.Ldc_I4_0);
        code.Emit(OpCodes.Ret);
        return method.CreateDelegate<Compare<T>>();

        ILGenerator Load(OpCode argument)
        {
            code.Emit(argument);
            if (typeof(T) != shape.Type)
            {
                code.Emit(OpCodes.Unbox_Any, shape.Type);
            }

            return code;
        }

        void Require(MethodInfo test)
        {
            code.Emit(OpCodes.Call, test);
            code.Emit(OpCodes.Brfalse, differs);
        }
    }

    private static bool SameItems<TItem>(TypeShape shape, object a, object b)
    {
        var isLazy = shape.IsLazy(a) || shape.IsLazy(b);
        if (!isLazy && shape.Count(a) != shape.Count(b))
        {
            return false;
        }

        // Two versions of a large map differ in a few nodes, which may be far from the start.
        if (!isLazy && shape.Count(a) > SmallMap && MapDifference.Between(a, b)?.Exists(HasAnotherValue) == true)
        {
            return false;
        }

        var (ours, theirs) = ((IEnumerable<TItem>)a, (IEnumerable<TItem>)b);
        using IEnumerator<TItem> left = ours.GetEnumerator(), right = theirs.GetEnumerator();
        for (var index = 0; left.MoveNext(); index++)
        {
            if (!right.MoveNext() || (isLazy && index == MaxLazyItems))
            {
                return false;
            }

            if (!Sameness.Unchanged(left.Current, right.Current, arraysByItems: true))
            {
                return shape.IsHashed && !Equals(shape.KeyOf(left.Current), shape.KeyOf(right.Current)) && SameInAnyOrder(shape, ours.Skip(index), theirs.Skip(index));
            }
        }

        return !right.MoveNext();
    }

    private static bool HasAnotherValue(MapDifference.Change change) =>
        change is { Old: not null, New: not null } && !Sameness.Unchanged(change.Old, change.New, arraysByItems: true);

    // The order of a hashed collection depends on what was added and removed before.
    private static bool SameInAnyOrder<TItem>(TypeShape shape, IEnumerable<TItem> ours, IEnumerable<TItem> theirs)
    {
        var byKey = theirs.ToLookup(item => shape.KeyOf(item));
        return ours.All(item => byKey[shape.KeyOf(item)].Any(other => Sameness.Unchanged(item, other, arraysByItems: true)));
    }

    [RequiresUnreferencedCode(TypeShape.Reflects)]
    [RequiresDynamicCode(Compiles)]
    private static class Exact<T>
    {
        public static readonly Compare<T>? Compare = Build<T>(typeof(T));
    }
}
