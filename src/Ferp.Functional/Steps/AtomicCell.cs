using System.Runtime.CompilerServices;

namespace Ferp.Functional;

/// <summary>A value with one writer at a time and any number of readers, none of whom sees half of a write.</summary>
internal struct AtomicCell<T>(T initial)
{
    private T value = initial;
    private int version;

    private static bool CanTear
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => typeof(T).IsValueType && !(typeof(T).IsPrimitive && Unsafe.SizeOf<T>() <= IntPtr.Size);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Read()
    {
        if (CanTear)
        {
            return ReadWhole();
        }

        var seen = value;
        Volatile.ReadBarrier();
        return seen;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(T next)
    {
        // The version is odd during a write. The barriers keep the value between its two changes, and publish
        // an object's fields before the reference to it.
        if (CanTear)
        {
            version++;
        }

        Volatile.WriteBarrier();
        value = next;
        if (CanTear)
        {
            Volatile.Write(ref version, version + 1);
        }
    }

    private T ReadWhole()
    {
        for (var spin = default(SpinWait); ; spin.SpinOnce())
        {
            var before = Volatile.Read(ref version);
            var seen = value;
            Volatile.ReadBarrier();
            if ((before & 1) == 0 && before == Volatile.Read(ref version))
            {
                return seen;
            }
        }
    }
}
