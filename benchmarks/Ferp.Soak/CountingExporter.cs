using OpenTelemetry;

namespace Ferp.Soak;

/// <summary>Counts what the OpenTelemetry SDK exports, and keeps none of it.</summary>
internal sealed class CountingExporter<T> : BaseExporter<T>
    where T : class
{
    private long count;

    public long Count => Volatile.Read(ref count);

    public override ExportResult Export(in Batch<T> batch)
    {
        Interlocked.Add(ref count, batch.Count);
        return ExportResult.Success;
    }
}
