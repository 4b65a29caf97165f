using System.Diagnostics.CodeAnalysis;

namespace Ferp.Functional;

/// <summary>Hands items to a synchronization context in order and one at a time, which not every context promises by itself.</summary>
/// <param name="context">Where to handle them.</param>
/// <param name="handle">Handles one, and does not throw.</param>
/// <param name="refused">Hears that the context threw, as that of a closed window may. The queue has then been closed.</param>
internal sealed class ContextQueue<T>(SynchronizationContext context, Action<T> handle, Action<Exception> refused)
{
    /// <summary>How many are handled before the context gets a chance to paint and to take input.</summary>
    private const int Batch = 64;

    // An item is added inside a store's turn, whose ambient context must not reach the handler.
    private readonly ExecutionContext creator = AmbientContexts.Current;
    private readonly LinkedList<T> waiting = [];
    private bool isPosted;
    private bool isClosed;

    /// <summary>Queues an item, unless the queue is closed.</summary>
    /// <param name="item">The item.</param>
    /// <param name="supersedes">Given the newest item that waits, and how many do, says whether this one takes its place.</param>
    public void Add(T item, Func<T, int, bool>? supersedes = null)
    {
        lock (waiting)
        {
            if (isClosed)
            {
                return;
            }

            if (waiting.Last is { } newest && supersedes?.Invoke(newest.Value, waiting.Count) == true)
            {
                waiting.RemoveLast();
            }

            waiting.AddLast(item);
            if (isPosted)
            {
                return;
            }

            isPosted = true;
        }

        Post();
    }

    /// <summary>Drops what waits, and whatever is added later.</summary>
    public void Close()
    {
        lock (waiting)
        {
            isClosed = true;
            waiting.Clear();
        }
    }

    private void Post()
    {
        try
        {
            ExecutionContext.Run(creator, _ => context.Post(_ => Drain(), null), null);
        }
        catch (Exception exception)
        {
            Close();
            refused(exception);
        }
    }

    private void Drain()
    {
        for (var handled = 0; handled < Batch; handled++)
        {
            if (!TryTake(out var item))
            {
                return;
            }

            handle(item);
        }

        Post();
    }

    private bool TryTake([MaybeNullWhen(false)] out T item)
    {
        lock (waiting)
        {
            if (waiting.First is not { } oldest)
            {
                (item, isPosted) = (default, false);
                return false;
            }

            waiting.RemoveFirst();
            item = oldest.Value;
            return true;
        }
    }
}
