using System.Reflection;
using System.Runtime.CompilerServices;

namespace Ferp.DevTools;

/// <summary>
/// Guesses the size of what a runner or a caller built, which a queued event keeps alive. It runs on the store, so it reads only fields,
/// of a bounded number of objects, and only as often as the process has allocated enough to have built something large.
/// </summary>
internal sealed class PayloadSizes(long most)
{
    private const int Large = 64 << 10;
    private const int MaxObjects = 500;
    private const int MaxDepth = 48;

    private static readonly ConditionalWeakTable<Type, FieldInfo[]> Fields = [];

    private long accountedFor = GC.GetTotalAllocatedBytes();
    private int objectsLeft;

    public long Weigh(object? payload)
    {
        if (payload is null || GC.GetTotalAllocatedBytes() - accountedFor is not (>= Large and var allocated))
        {
            return 0;
        }

        objectsLeft = MaxObjects;
        var size = Math.Min(allocated, TrySizeOf(payload));
        accountedFor += Math.Max(size, Large);
        return size;
    }

    private static FieldInfo[] FieldsOf(Type type) =>
    [
        .. Functional.TypeShape.Lineage(type).SelectMany(owner => owner.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly))
            .Where(field => field.FieldType is { IsPrimitive: false, IsEnum: false, IsPointer: false, IsFunctionPointer: false }),
    ];

    private long TrySizeOf(object payload)
    {
        try
        {
            var size = SizeOf(payload, 0);
            return objectsLeft < 0 ? most : (long)Math.Min(size, 2 * most);
        }
        catch (Exception)
        {
            // Reflection cannot read every field or array, such as those of pointers.
            return most;
        }
    }

    private double SizeOf(object? value, int depth)
    {
        if (value is null or MemberInfo || objectsLeft < 0)
        {
            return 0;
        }

        if (--objectsLeft < 0 || depth > MaxDepth)
        {
            objectsLeft = -1;
            return 0;
        }

        return value switch
        {
            string text => 24 + (2.0 * text.Length),
            Delegate function => 64 + SizeOf(function.Target, depth + 1),
            Array array when array.GetType().GetElementType()!.IsPrimitive => 24 + (double)Buffer.ByteLength(array),

            // Three items stand for all of them.
            Array { Rank: 1, Length: > 3 and var length } array =>
                length * (8 + ((ItemSize(array, 0, depth) + ItemSize(array, length / 3, depth) + ItemSize(array, length - 1, depth)) / 3)),
            Array { Rank: 1 } array => 24 + Enumerable.Range(0, array.Length).Sum(index => ItemSize(array, index, depth)),
            Array array => 16.0 * array.LongLength,
            _ => 32 + Fields.GetValue(value.GetType(), FieldsOf).Sum(field => 8 + SizeOf(field.GetValue(value), depth + 1)),
        };
    }

    private double ItemSize(Array array, int index, int depth) => SizeOf(array.GetValue(array.GetLowerBound(0) + index), depth + 1);
}
