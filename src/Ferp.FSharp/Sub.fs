namespace Ferp.FSharp

open System
open System.Collections.Generic
open System.Threading
open System.Threading.Channels
open System.Threading.Tasks

type private Subscriptions = Ferp.Functional.Subscriptions

/// A source that is known by its key alone. F# functions, asyncs and observables are made anew on every call, and have no equality.
type internal KeyedSub<'Key, 'Event when 'Key: equality>
    (key: 'Key, handler: 'Event -> Effect, start: Ferp.Functional.SourceRun -> objnull) =
    inherit Ferp.Functional.HandlerSub<'Event>(Convert.key key, Func<_, _> handler)

    override _.DefaultName = ValueNames.ofKey key
    override _.Origin = ValueNames.ofKey key
    override _.Start run = start run

/// Makes subscriptions. One that takes a key keeps running while its key is listed, and restarts when that changes, so
/// put in the key whatever the source depends on. The newest handler is always the one that is used.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Sub =
    /// The same subscription under a name, which faults and spans show in place of its own.
    let named (name: string) (sub: Sub) : Sub = sub.Named name

    /// The same subscription with a further key, which tells it from look-alikes. A change of key restarts it.
    let withKey (key: 'Key) (sub: Sub) : Sub = sub.WithKey(Convert.key key)

    /// Runs an effect each period, first one period after it starts. The period may be from 1 ms to 49 days.
    let every (period: TimeSpan) (effect: Effect) : Sub = Subscriptions.Every(period, effect)

    /// Runs an effect once, if the subscription is still listed after a time.
    let after (time: TimeSpan) (effect: Effect) : Sub = Subscriptions.After(time, effect)

    /// Runs an effect once, a time after it is first listed, however long. A durable store keeps when it is due.
    let deadline (name: string) (after: TimeSpan) (effect: Effect) : Sub =
        Subscriptions.Deadline(name, after, effect)

    /// Runs an effect once, at a time. One that has passed means now. A durable store keeps whether it has fired.
    let deadlineAt (name: string) (at: DateTimeOffset) (effect: Effect) : Sub =
        Subscriptions.Deadline(name, at, effect)

    /// Runs an effect once for as long as it is listed, and again when a stored state is restored.
    let job (key: 'Key) (effect: Effect) : Sub =
        Subscriptions.Job(Convert.key key, effect)

    /// The subscriptions for one slice of the state. While the slice is equal, a function that captures nothing is not called again.
    let slice (key: 'Key) (subscribe: 'Slice -> Sub list) (slice: 'Slice) : Sub =
        Subscriptions.For(slice, Convert.subscriptions subscribe) |> withKey key

    /// Runs an effect for each event of a feed, which a source serves. Equal feeds keep running.
    let ofFeed (handler: 'Event -> Effect) (feed: 'Feed :> IFeed<'Event>) : Sub =
        Subscriptions.From<'Event>(Ferp.Functional.Feed<'Feed, 'Event> feed, Func<_, _> handler)
        |> named (ValueNames.ofValue feed)

    /// Runs an effect for each item of a channel. An item is read only in its own turn, so a stop loses none.
    let ofChannel (handler: 'Event -> Effect) (reader: ChannelReader<'Event>) : Sub =
        Subscriptions.From<'Event>(reader, Func<_, _> handler)

    /// Runs an effect for each value of an observable or an event. Values queue up to the store's limit.
    let ofObservable (key: 'Key) (handler: 'Event -> Effect) (observable: IObservable<'Event>) : Sub =
        KeyedSub(key, handler, fun run -> Subscriptions.From<'Event>(observable, Func<_, _> handler).Start run)

    /// Runs an effect for each item of a stream, and asks for the next once that turn has ended.
    let ofAsyncEnumerable (key: 'Key) (handler: 'Event -> Effect) (stream: IAsyncEnumerable<'Event>) : Sub =
        KeyedSub(key, handler, fun run -> Subscriptions.From<'Event>(stream, Func<_, _> handler).Start run)

    /// A source of your own, which is given a function to emit with and returns its cleanup.
    let ofCallback (key: 'Key) (handler: 'Event -> Effect) (start: ('Event -> unit) -> IDisposable) : Sub =
        KeyedSub(key, handler, fun run -> start (fun event -> run.Emit(box event) |> ignore))

    /// A source of your own that runs until it is cancelled. Emitting says whether the event's action was applied.
    let ofTask
        (key: 'Key)
        (handler: 'Event -> Effect)
        (source: ('Event -> Task<bool>) -> CancellationToken -> Task<unit>)
        : Sub =
        let start (run: Ferp.Functional.SourceRun) : objnull =
            Ferp.Functional.SourceTask.Start(
                run,
                fun cancel -> source (fun event -> run.EmitAsync(box event).AsTask()) cancel
            )

        KeyedSub(key, handler, start)

    /// Like <c>ofTask</c>, for an async. An async that is cancelled goes no further, so use a task to acknowledge a last event.
    let ofAsync (key: 'Key) (handler: 'Event -> Effect) (source: ('Event -> Async<bool>) -> Async<unit>) : Sub =
        ofTask key handler (Await.source source)

    /// Runs an effect when the source ends by itself. It stays listed, and ended, until the state removes it.
    let onEnd (effect: Effect) (sub: Sub) : Sub = sub.OnEnd effect

    /// Runs an effect, in place of a fault, when the source fails and will not be restarted.
    let onError (handler: exn -> Effect) (sub: Sub) : Sub = sub.OnError(Convert.onError handler)

    /// When the source fails, cleans it up and starts it again after the next delay, until there are no more.
    let retry (delays: TimeSpan seq) (sub: Sub) : Sub = sub.Retry(Convert.schedule delays)

    /// Like <c>retry</c>, but only after a failure that is worth another try.
    let retryWhen (worthRetrying: exn -> bool) (delays: TimeSpan seq) (sub: Sub) : Sub =
        sub.Retry(Convert.schedule delays, Convert.onError worthRetrying)

    /// Has the delays of <c>retry</c> start afresh when the source fails after running for at least this long.
    let resetRetryAfter (healthy: TimeSpan) (sub: Sub) : Sub = sub.ResetRetryAfter healthy
