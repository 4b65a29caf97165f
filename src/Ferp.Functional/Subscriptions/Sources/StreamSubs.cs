using System.Threading.Channels;

namespace Ferp.Functional;

/// <summary>A subscription whose events a handler turns into effects.</summary>
internal interface IHandlesEvents
{
    Type EventType { get; }

    /// <summary>Whether an item stays in its source until its turn begins.</summary>
    bool ReadsInTurn { get; }
}

internal abstract class HandlerSub<TEvent>(object source, Func<TEvent, Eff> handler) : Sub, IHandlesEvents
{
    private readonly Func<TEvent, Eff> handler = handler ?? throw new ArgumentNullException(nameof(handler));

    public Type EventType => typeof(TEvent);

    public virtual bool ReadsInTurn => false;

    internal sealed override object Argument { get; } = source ?? throw new ArgumentNullException(nameof(source));

    // An iterator method has a type of its own, so unrelated streams do not wait for each other's cleanups.
    internal override object Origin => Function is null ? Argument.GetType() : base.Origin;

    internal override Eff Handle(object? raised) => handler((TEvent)raised!);
}

internal sealed class FeedSub<TEvent>(Feed<TEvent> feed, Func<TEvent, Eff> handler) : HandlerSub<TEvent>(feed, handler)
{
    internal override string DefaultName => Names.Of(Argument.GetType());

    internal override object? Start(SourceRun run) => SourceTask.Start(run, cancel => run.Loop.Options.Runners.Run((Feed<TEvent>)Argument, run, cancel));
}

internal sealed class ObservableSub<TEvent>(IObservable<TEvent> observable, Func<TEvent, Eff> handler) : HandlerSub<TEvent>(observable, handler)
{
    internal override string DefaultName => Names.Of(typeof(IObservable<TEvent>));

    internal override object? Start(SourceRun run) => ((IObservable<TEvent>)Argument).Subscribe(new Observer(run));

    private sealed class Observer(SourceRun run) : IObserver<TEvent>
    {
        public void OnNext(TEvent value) => run.Emit(value);

        public void OnCompleted() => run.End();

        public void OnError(Exception error) => run.Fail(error);
    }
}

internal sealed class StreamSub<TEvent>(IAsyncEnumerable<TEvent> stream, Func<TEvent, Eff> handler) : HandlerSub<TEvent>(stream, handler)
{
    internal override string DefaultName => Names.Of(typeof(IAsyncEnumerable<TEvent>));

    internal override object? Start(SourceRun run) => SourceTask.Start(run, async cancel =>
    {
        await foreach (var item in ((IAsyncEnumerable<TEvent>)Argument).WithCancellation(cancel).ConfigureAwait(false))
        {
            await run.EmitAsync(item).ConfigureAwait(false);
            if (run.IsRefusing)
            {
                return;
            }
        }
    });
}

internal sealed class ChannelSub<TEvent>(ChannelReader<TEvent> reader, Func<TEvent, Eff> handler) : HandlerSub<TEvent>(reader, handler)
{
    private static readonly object Ready = new();

    public override bool ReadsInTurn => true;

    internal override string DefaultName => Names.Of(typeof(ChannelReader<TEvent>));

    private ChannelReader<TEvent> Reader => (ChannelReader<TEvent>)Argument;

    internal override Eff Handle(object? raised) =>
        raised != Ready ? base.Handle(raised) : Reader.TryRead(out var item) ? base.Handle(item) : Effects.None;

    internal override object? Start(SourceRun run) => SourceTask.Start(run, async cancel =>
    {
        while (!run.IsRefusing && await Reader.WaitToReadAsync(cancel).ConfigureAwait(false))
        {
            await run.EmitAsync(Ready).ConfigureAwait(false);
        }
    });
}

internal sealed class EventSub<TSource, TEvent>(
    TSource source, Action<TSource, EventHandler<TEvent>> add, Action<TSource, EventHandler<TEvent>> remove, Func<TEvent, Eff> handler)
    : HandlerSub<TEvent>(source, handler)
    where TSource : class
{
    private readonly Action<TSource, EventHandler<TEvent>> add = add ?? throw new ArgumentNullException(nameof(add));
    private readonly Action<TSource, EventHandler<TEvent>> remove = remove ?? throw new ArgumentNullException(nameof(remove));

    internal override string DefaultName => $"{Names.Of(typeof(TSource))} event";

    internal override Delegate Function => add;

    private protected override bool IgnoresCaptures => true;

    internal override object? Start(SourceRun run)
    {
        EventHandler<TEvent> listener = (_, raised) => run.Emit(raised);
        add((TSource)Argument, listener);
        return Subscriptions.Cleanup(() => remove((TSource)Argument, listener));
    }
}
