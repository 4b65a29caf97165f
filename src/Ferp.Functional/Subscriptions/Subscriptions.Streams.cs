using System.Threading.Channels;

namespace Ferp.Functional;

public static partial class Subscriptions
{
    /// <summary>Runs an effect for each event of a feed, which a service serves. Equal feeds keep running.</summary>
    public static Sub From<TEvent>(Feed<TEvent> feed, Func<TEvent, Eff> handler) =>
        Missing(feed) ?? (Sub)new FeedSub<TEvent>(feed, handler);

    /// <summary>Applies an action for each event of a feed, which a service serves. Equal feeds keep running.</summary>
    public static Sub From<TEvent, TState>(Feed<TEvent> feed, Func<TEvent, Func<TState, (TState, Eff)>> handler) => From(feed, Acting(handler));

    /// <summary>Runs an effect for each value of an observable. Values queue up to the store's limit.</summary>
    public static Sub From<TEvent>(IObservable<TEvent> observable, Func<TEvent, Eff> handler) =>
        Missing(observable) ?? (Sub)new ObservableSub<TEvent>(observable, handler);

    /// <summary>Applies an action for each value of an observable. Values queue up to the store's limit.</summary>
    public static Sub From<TEvent, TState>(IObservable<TEvent> observable, Func<TEvent, Func<TState, (TState, Eff)>> handler) =>
        From(observable, Acting(handler));

    /// <summary>Runs an effect for each item of a stream, and asks for the next once that turn has ended.</summary>
    public static Sub From<TEvent>(IAsyncEnumerable<TEvent> stream, Func<TEvent, Eff> handler) =>
        Missing(stream) ?? (Sub)new StreamSub<TEvent>(stream, handler);

    /// <summary>Applies an action for each item of a stream, and asks for the next once that turn has ended.</summary>
    public static Sub From<TEvent, TState>(IAsyncEnumerable<TEvent> stream, Func<TEvent, Func<TState, (TState, Eff)>> handler) =>
        From(stream, Acting(handler));

    /// <summary>Runs an effect for each item of a channel. An item is read only in its own turn, so a stop loses none.</summary>
    public static Sub From<TEvent>(ChannelReader<TEvent> reader, Func<TEvent, Eff> handler) =>
        Missing(reader) ?? (Sub)new ChannelSub<TEvent>(reader, handler);

    /// <summary>Applies an action for each item of a channel. An item is read only in its own turn, so a stop loses none.</summary>
    public static Sub From<TEvent, TState>(ChannelReader<TEvent> reader, Func<TEvent, Func<TState, (TState, Eff)>> handler) =>
        From(reader, Acting(handler));

    /// <summary>Runs an effect each time a .NET event is raised. For another type of delegate, add and remove <c>handler.Invoke</c>.</summary>
    /// <param name="source">The object that has the event. A different one restarts the subscription.</param>
    /// <param name="add">Adds a handler: <c>(source, handler) => source.Changed += handler</c>.</param>
    /// <param name="remove">Removes it.</param>
    /// <param name="handler">Turns the event's arguments into an effect.</param>
    public static Sub FromEvent<TSource, TEvent>(
        TSource source, Action<TSource, EventHandler<TEvent>> add, Action<TSource, EventHandler<TEvent>> remove, Func<TEvent, Eff> handler)
        where TSource : class => Missing(source) ?? (Sub)new EventSub<TSource, TEvent>(source, add, remove, handler);

    /// <summary>Applies an action each time a .NET event is raised.</summary>
    public static Sub FromEvent<TSource, TEvent, TState>(
        TSource source,
        Action<TSource, EventHandler<TEvent>> add,
        Action<TSource, EventHandler<TEvent>> remove,
        Func<TEvent, Func<TState, (TState, Eff)>> handler)
        where TSource : class => FromEvent(source, add, remove, Acting(handler));

    private static InvalidSub? Missing(object? source) => source is null ? InvalidSub.Of(nameof(From), new ArgumentNullException(nameof(source))) : null;

    private static Func<TEvent, Eff> Acting<TEvent, TState>(Func<TEvent, Func<TState, (TState, Eff)>> handler)
    {
        ArgumentNullException.ThrowIfNull(handler);
        return raised => Effects.Act(handler(raised));
    }
}
