using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;

namespace Ferp.Functional;

/// <summary>
/// A part of a store's state, for a user interface to bind to or observe. Changes are posted to its synchronization context, in
/// order and one at a time. While 100,000 are waiting there, each new one takes the place of the newest. A handler's throw is a fault.
/// </summary>
public sealed class StoreSelection<TPart> : IObservable<TPart>, INotifyPropertyChanged, IDisposable
{
    internal const int MaxWaiting = 100_000;

    private static readonly PropertyChangedEventArgs ValueChanged = new(nameof(Value));

    private readonly TurnLoop loop;
    private readonly ContextQueue<News> queue;
    private readonly LinkedList<Seat> seats = [];
    private AtomicCell<TPart> value;
    private bool isComplete;
    private volatile bool isDisposed;

    // A binding finds Value by its name, where the trimmer cannot see.
    [DynamicDependency(nameof(Value))]
    internal StoreSelection(TurnLoop loop, TPart first, SynchronizationContext context) =>
        (this.loop, value, queue) = (loop, new(first), new(context, Handle, Abandon));

    /// <summary>Raised on the context, for <see cref="Value"/>, after it has changed.</summary>
    public event PropertyChangedEventHandler? PropertyChanged;

    /// <summary>The part as of the latest change that was raised. The store may be ahead of it.</summary>
    public TPart Value => value.Read();

    /// <summary>The listener that feeds it.</summary>
    internal IDisposable? Source { get; set; }

    /// <summary>Tells an observer, on the context, the current value and then each change. It completes when the store has stopped.</summary>
    /// <exception cref="ObjectDisposedException">The selection has been disposed.</exception>
    public IDisposable Subscribe(IObserver<TPart> observer)
    {
        ArgumentNullException.ThrowIfNull(observer);
        ObjectDisposedException.ThrowIf(isDisposed, this);
        var seat = new Seat(seats, observer);
        queue.Add(new(default!, seat));
        return seat;
    }

    /// <summary>Stops following the store, and lets go of every handler and observer. Changes that are still waiting are not raised.</summary>
    public void Dispose()
    {
        isDisposed = true;
        Source?.Dispose();
        queue.Close();
        Forget();
    }

    internal void Change(TPart part) => queue.Add(new(part), static (newest, waiting) => waiting >= MaxWaiting && newest is { Newcomer: null, IsEnd: false });

    internal void Complete() => queue.Add(new(default!, IsEnd: true));

    private void Handle(News news)
    {
        if (news.Newcomer is { } newcomer)
        {
            Welcome(newcomer);
        }
        else if (news.IsEnd)
        {
            isComplete = true;
            Array.ForEach(Seated(), Dismiss);
            Forget();
        }
        else
        {
            Raise(news.Part);
        }
    }

    private void Raise(TPart part)
    {
        value.Write(part);
        foreach (var handler in Delegate.EnumerateInvocationList(PropertyChanged))
        {
            Guard(() => handler(this, ValueChanged));
        }

        foreach (var seat in Seated())
        {
            Guard(() => seat.Observer?.OnNext(part));
        }
    }

    private void Welcome(Seat seat)
    {
        lock (seats)
        {
            if (seat.Observer is not null && !isDisposed)
            {
                seats.AddLast(seat.Node);
            }
        }

        Guard(() => seat.Observer?.OnNext(Value));
        if (isComplete)
        {
            Dismiss(seat);
        }
    }

    private void Dismiss(Seat seat)
    {
        Guard(() => seat.Observer?.OnCompleted());
        seat.Dispose();
    }

    private void Forget()
    {
        PropertyChanged = null;
        Array.ForEach(Seated(), static seat => seat.Dispose());
    }

    private Seat[] Seated()
    {
        lock (seats)
        {
            return [.. seats];
        }
    }

    /// <summary>Calls one handler, unless an earlier one has disposed the selection. Its throw must not cost the others their turn.</summary>
    private void Guard(Action call)
    {
        try
        {
            if (!isDisposed)
            {
                call();
            }
        }
        catch (Exception exception)
        {
            Report(exception);
        }
    }

    private void Abandon(Exception refusal)
    {
        Dispose();
        Report(refusal);
    }

    private void Report(Exception exception) => loop.Report(FaultKind.Observer, nameof(SelectionExtensions.Select), exception);

    /// <summary>A change, a new observer, or the store's stop.</summary>
    private readonly record struct News(TPart Part, Seat? Newcomer = null, bool IsEnd = false);

    private sealed class Seat : IDisposable
    {
        private readonly LinkedList<Seat> seats;
        private volatile IObserver<TPart>? observer;

        public Seat(LinkedList<Seat> seats, IObserver<TPart> observer) => (this.seats, this.observer, Node) = (seats, observer, new(this));

        public LinkedListNode<Seat> Node { get; }

        public IObserver<TPart>? Observer => observer;

        public void Dispose()
        {
            lock (seats)
            {
                observer = null;
                Node.List?.Remove(Node);
            }
        }
    }
}
