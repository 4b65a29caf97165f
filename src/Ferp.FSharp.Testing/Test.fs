/// Walks an app through one scenario, on virtual time. A test is a list of steps, and a step is any function of the store.
/// Where a step takes <c>expected</c>, that makes the state after it from the one before: <c>id</c> says that nothing changes.
[<RequireQualifiedAccess>]
module Ferp.FSharp.Testing.Test

open System
open System.Threading.Tasks
open Ferp.FSharp
open Ferp.FSharp.Durable

let private given (value: 'T) : obj =
    match box value with
    | null -> invalidArg (nameof value) "None and () name no message, request or subscription."
    | value -> value

/// Like <c>run</c>, with real runners or other options.
let runWith (options: TestStoreOptions) (steps: (TestStore<'State> -> unit) list) (app: App<'State>) : unit =
    let test (store: TestStore<'State>) =
        for step in steps do
            step store

    Ferp.Testing.TestStore.Test(app, Action<TestStore<'State>> test, options)

/// Takes the steps in order. A step that was not received, a change that was not stated, work left in flight or a fault fails it.
let run (steps: (TestStore<'State> -> unit) list) (app: App<'State>) : unit = runWith (TestStoreOptions()) steps app

/// Like <c>runDurable</c>, with real runners or other options.
let runDurableWith
    (options: TestStoreOptions)
    (stored: Stored<'State>)
    (steps: (TestStore<'State> -> unit) list)
    (app: App<'State>)
    : unit =
    runWith (options.Persist<'State>(Stored.toAction stored)) steps app

/// Like <c>run</c>, but every turn is stored, in memory, so that the test can <c>restart</c>.
let runDurable (stored: Stored<'State>) (steps: (TestStore<'State> -> unit) list) (app: App<'State>) : unit =
    runDurableWith (TestStoreOptions()) stored steps app

/// Runs a test that waits for something. It pipes the store into each step itself.
let runAsync (options: TestStoreOptions) (test: TestStore<'State> -> Async<unit>) (app: App<'State>) : Async<unit> =
    Await.unitTask (fun cancel ->
        let start =
            Func<TestStore<'State>, Task>(fun store -> Await.toTask (test store) cancel)

        Ferp.Testing.TestStore.TestAsync(app, start, options))

/// Sends a message, and asserts the state after it.
let send (message: 'Msg) (expected: 'State -> 'State) (store: TestStore<'State>) : unit =
    store.Send(given message, Func<'State, 'State> expected)

/// Applies an action, and asserts the state after it.
let dispatch (action: 'State -> 'State * Effect) (expected: 'State -> 'State) (store: TestStore<'State>) : unit =
    store.Dispatch(Action.toFunc action, Func<'State, 'State> expected)

/// Runs an effect, whose steps the test then receives.
let runEffect (effect: Effect) (store: TestStore<'State>) : unit = store.Run effect

/// Like <c>send</c>, for a caller that waits for a reply.
let ask (message: 'Msg) (expected: 'State -> 'State) (store: TestStore<'State>) : unit =
    store.Ask(given message, Func<'State, 'State> expected)

/// Like <c>runEffect</c>, for a caller that waits for a reply.
let askEffect (effect: Effect) (store: TestStore<'State>) : unit = store.Ask effect

/// Asserts the next reply.
let expectReply (reply: 'Reply) (store: TestStore<'State>) : unit = store.ExpectReply(box reply)

/// Asserts that the app's next step is this message, and the state after it.
let receive (message: 'Msg) (expected: 'State -> 'State) (store: TestStore<'State>) : unit =
    store.Receive(given message, Func<'State, 'State> expected)

/// Asserts that the app's next step has this name, such as <c>nameof found</c>, and the state after it.
let receiveNamed (name: string) (expected: 'State -> 'State) (store: TestStore<'State>) : unit =
    store.Receive(name, Func<'State, 'State> expected)

/// Asserts that a fault comes next, and gives it to a function that may assert more.
let receiveFault (check: Ferp.Functional.Fault -> unit) (store: TestStore<'State>) : unit = check (store.ReceiveFault())

/// Answers a request that is in flight or in the outbox.
let answer (request: 'Request :> IRequest<'T>) (result: 'T) (store: TestStore<'State>) : unit =
    store.Answer(given request, box result)

/// Gives the result of an async or a task, which is held and found by its name.
let answerNamed (name: string) (result: 'T) (store: TestStore<'State>) : unit = store.Answer(given name, box result)

/// Delivers a message to another key, which is named by the <c>Kind.tell</c> that the app returned.
let deliver (tell: Effect) (store: TestStore<'State>) : unit = store.Answer(given tell)

/// Fails a request, a feed, or the work or subscription of a name.
let fail (work: 'Work) (failure: exn) (store: TestStore<'State>) : unit = store.Fail(given work, failure)

/// Gives a feed an event.
let emit (feed: 'Feed :> IFeed<'Event>) (event: 'Event) (store: TestStore<'State>) : unit =
    store.Emit(given feed, box event)

/// Gives the subscription of a name an event.
let emitNamed (name: string) (event: 'Event) (store: TestStore<'State>) : unit = store.Emit(given name, box event)

/// Ends a feed, or the subscription of a name.
let endSource (source: 'Source) (store: TestStore<'State>) : unit = store.End(given source)

/// Lets the real code of held work or a source run.
let release (work: 'Work) (store: TestStore<'State>) : unit = store.Release(given work)

/// Moves the clock, and fires each timer and deadline at its own time.
let advance (time: TimeSpan) (store: TestStore<'State>) : unit = store.Advance time

/// Crashes a durable store, and starts it again from what it had stored, after a time.
let restart (after: TimeSpan) (store: TestStore<'State>) : unit = store.Restart after

/// Asserts exactly what is in flight: requests, <c>Effect.outbox</c> of one, <c>Kind.tell</c>, or names.
let expectRequests (requests: obj list) (store: TestStore<'State>) : unit =
    store.ExpectRequests(Array.ofList requests)

/// Asserts exactly what is running: feeds, whole subscriptions, or names.
let expectSubscriptions (subscriptions: obj list) (store: TestStore<'State>) : unit =
    store.ExpectSubscriptions(Array.ofList subscriptions)

/// The fields of each request of a case that is in flight.
let inFlight (case: 'Data -> 'Request) (store: TestStore<'State>) : 'Data list =
    store.InFlight<'Request>() |> Seq.choose (Selection.reader case) |> List.ofSeq

/// From here on, steps and replies may be skipped, work may be left in flight, and only what <c>expected</c> sets is compared.
let relax (store: TestStore<'State>) : unit = store.Exhaustive <- false
