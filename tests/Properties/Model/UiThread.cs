using System.Collections.Concurrent;

namespace Ferp.Tests.Properties.Model;

/// <summary>A single-threaded context whose thread is the test's own: what is posted runs only when the test pumps it.</summary>
public sealed class UiThread : SynchronizationContext
{
    private readonly ConcurrentQueue<Action> posted = [];

    public int Waiting => posted.Count;

    /// <summary>Makes it refuse posts, as a window's context does once the window has gone.</summary>
    public bool IsClosed { get; set; }

    public override void Post(SendOrPostCallback d, object? state)
    {
        ObjectDisposedException.ThrowIf(IsClosed, this);

        // WPF and Windows Forms run a callback in the ambient context of whoever posted it.
        var poster = ExecutionContext.Capture()!;
        posted.Enqueue(() => ExecutionContext.Run(poster, _ => d(state), null));
    }

    /// <summary>Runs work with this as the current context.</summary>
    public T Run<T>(Func<T> work)
    {
        var before = Current;
        SetSynchronizationContext(this);
        try
        {
            return work();
        }
        finally
        {
            SetSynchronizationContext(before);
        }
    }

    /// <summary>Runs what has been posted, and what that posts, up to a number of callbacks.</summary>
    public void Pump(int most = 100_000) => Run(() =>
    {
        for (; most > 0 && posted.TryDequeue(out var next); most--)
        {
            next();
        }

        return most;
    });
}
