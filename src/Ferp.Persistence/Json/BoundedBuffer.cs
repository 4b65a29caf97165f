using System.Buffers;
using System.Text;

namespace Ferp.Persistence;

/// <summary>Pooled room for JSON that throws past a limit, so that an endless sequence is refused before memory runs out.</summary>
internal sealed class BoundedBuffer(int limit) : IBufferWriter<byte>, IDisposable
{
    private byte[] bytes = ArrayPool<byte>.Shared.Rent(4096);
    private int length;

    public bool IsOverfull { get; private set; }

    public void Advance(int count)
    {
        IsOverfull |= count > limit - length;
        length += IsOverfull ? throw new InternalBufferOverflowException() : count;
    }

    public Memory<byte> GetMemory(int sizeHint = 0)
    {
        var wanted = length + Math.Max(sizeHint, 1);
        if (wanted > bytes.Length)
        {
            var larger = ArrayPool<byte>.Shared.Rent(Math.Max(wanted, length * 2));
            bytes.AsSpan(0, length).CopyTo(larger);
            ArrayPool<byte>.Shared.Return(bytes);
            bytes = larger;
        }

        return bytes.AsMemory(length);
    }

    public Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

    public override string ToString() => Encoding.UTF8.GetString(bytes, 0, length);

    public void Dispose() => ArrayPool<byte>.Shared.Return(bytes);
}
