namespace Ferp.FSharp

open System

/// Uses a store, from any thread. Each async does its work when it is started, and heeds its cancellation token.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Store =
    /// The state after the latest step. Reading it never waits.
    let state (store: Store<'State>) : 'State = store.State

    /// Begins a turn with an effect. False if it was refused, because the store has stopped or its queue is full.
    let run (effect: Effect) (store: Store<'State>) : bool = store.Run effect

    /// Applies an action: before returning if the store is idle, else in its turn. False if it was refused.
    let dispatch (action: 'State -> 'State * Effect) (store: Store<'State>) : bool =
        store.Dispatch(Action.toFunc action)

    /// Sends a message to the update function. False if it was refused.
    let send (message: 'Msg) (store: Store<'State>) : bool = run (Effect.send message) store

    /// Begins a turn with an effect, and gives the state at the end of that turn. At a full queue it waits.
    let runAsync (effect: Effect) (store: Store<'State>) : Async<'State> =
        Await.task (fun cancel -> store.RunAsync(effect, cancel).AsTask())

    /// Like <c>runAsync</c>, but it never raises: it gives whether the turn ran and its first action did not fail.
    let tryRunAsync (effect: Effect) (store: Store<'State>) : Async<bool> =
        Await.task (fun cancel -> Ferp.Functional.DispatcherExtensions.TryRunAsync(store, effect, cancel).AsTask())

    /// Applies an action and gives the state at the end of its turn, or rethrows what the action threw.
    let dispatchAsync (action: 'State -> 'State * Effect) (store: Store<'State>) : Async<'State> =
        Await.task (fun cancel -> store.DispatchAsync(Action.toFunc action, null, cancel).AsTask())

    /// Sends a message and gives the state at the end of its turn, or rethrows what the update function threw.
    let sendAsync (message: 'Msg) (store: Store<'State>) : Async<'State> = runAsync (Effect.send message) store

    /// Runs an effect, such as a message or an act, then waits for all that follows from it, and for nothing else.
    let settle (effect: Effect) (store: Store<'State>) : Async<'State> =
        Await.task (fun cancel -> store.SettleAsync(effect, cancel).AsTask())

    /// Runs an effect, such as an act or a message for a child, and gives the first reply that follows from it.
    let askEffect (effect: Effect) (store: Store<'State>) : Async<'Reply> =
        Await.task (fun cancel -> store.AskAsync<'Reply>(effect, cancel).AsTask())

    /// Sends a message, and gives the first reply that follows from it. With none, or one of another type, it raises <c>ReplyException</c>.
    let ask (message: 'Msg) (store: Store<'State>) : Async<'Reply> = askEffect (Effect.send message) store

    /// Ends when nothing is queued and no effect is in flight. Running subscriptions do not count.
    let idle (store: Store<'State>) : Async<unit> =
        Await.unitTask (fun cancel -> store.IdleAsync cancel)

    /// Gives the first state, from the current one on, that meets a condition.
    let waitFor (condition: 'State -> bool) (store: Store<'State>) : Async<'State> =
        Await.task (fun cancel -> store.WaitForAsync(Convert.func condition, cancel))

    /// Calls back with a part of the state: its current value, then each change, in order, until disposed.
    let watch (select: 'State -> 'Part) (onChange: 'Part -> unit) (store: Store<'State>) : IDisposable =
        store.Watch(Convert.func select, Action<'Part> onChange)

    /// Writes a durable store's latest state, with its deadlines and outbox, to a new SQLite file.
    let backUp (path: string) (store: Store<'State>) : Async<unit> =
        Await.unitTask (fun cancel -> Ferp.Functional.BackupExtensions.BackUpAsync(store, path, cancel))

    /// Refuses new dispatches, applies accepted ones, cleans up subscriptions, and gives effects their grace period.
    let stop (store: Store<'State>) : Async<unit> =
        Await.unitTask (fun cancel -> store.StopAsync cancel)
