[<AutoOpen>]
module Ferp.Tests.FSharp.Rig

open System
open System.Collections.Concurrent
open System.Threading
open System.Threading.Tasks
open Microsoft.Extensions.Time.Testing
open Xunit
open Ferp.FSharp

let seconds (n: int) = TimeSpan.FromSeconds(float n)

let equal (expected: 'T) (actual: 'T) =
    Assert.True((expected = actual), $"Expected %A{expected}, but got %A{actual}.")

/// Waits for work that needs no real time. The limit only turns a hang into a failure.
let wait (work: Async<'T>) =
    Async.StartAsTask(work).WaitAsync(TimeSpan.FromMinutes 1.0).GetAwaiter().GetResult()

let signalled (signal: TaskCompletionSource<'T>) =
    signal.Task.WaitAsync(TimeSpan.FromMinutes 1.0).GetAwaiter().GetResult()

type Folder() =
    let folder = IO.Directory.CreateTempSubdirectory "ferp-"
    member _.File(name: string) = IO.Path.Combine(folder.FullName, name)

    interface IDisposable with
        member _.Dispose() = folder.Delete true

type Note = Note of string

let note text = Effect.send (Note text)

/// Answered with its text, after so many seconds on the rig's clock.
type Echo =
    | Echo of text: string * after: int

    interface IRequest<string>

let echo text after = Fx.request (Echo(text, after))

/// Keeps a store off the thread pool, which would otherwise take over its queue when the machine stalls.
type private CallersThreads() =
    inherit Ferp.Functional.WorkDriver()
    override _.SharesThreads = false

/// A store on virtual time, which keeps its steps' names and its faults.
type Rig<'State>(app: App<'State>, ?runners: Runners -> Runners) =
    let clock = FakeTimeProvider()
    let names = ConcurrentQueue<string>()
    let faults = ConcurrentQueue<Ferp.Functional.Fault>()

    // The timer completes the task on the thread that advances the clock, so all that follows happens before it returns.
    // The token holds on to the timer, since a fake timer that nothing refers to is collected and never fires.
    let answer (Echo(text, after)) (cancel: CancellationToken) =
        let answered = TaskCompletionSource<string>()

        let timer =
            clock.CreateTimer(
                (fun _ -> answered.TrySetResult text |> ignore),
                null,
                seconds after,
                Timeout.InfiniteTimeSpan
            )

        cancel.Register(fun () ->
            timer.Dispose()
            answered.TrySetCanceled cancel |> ignore)
        |> ignore

        answered.Task

    let store =
        app
        |> App.withObserver (fun step -> names.Enqueue step.Name)
        |> App.startWith (
            StoreOptions(
                TimeProvider = clock,
                Driver = CallersThreads(),
                OnFault = (fun fault -> faults.Enqueue fault),
                Runners = (Runners.defaults |> Runners.answerTask answer |> defaultArg runners id)
            )
        )

    member _.Store = store
    member _.State = Store.state store
    member _.Now = clock.GetUtcNow()
    member _.Names = List.ofSeq names |> List.tail
    member _.Faults = List.ofSeq faults
    member _.Run effect = Assert.True(Store.run effect store)

    member _.Advance time =
        for _ in 1..time do
            clock.Advance(seconds 1)

    interface IDisposable with
        member _.Dispose() =
            store.StopAsync(CancellationToken true).Wait()

/// An app whose state is the notes that it has been sent.
let notebook () =
    App.create ([], Effect.none)
    |> App.withUpdate (fun (Note text) notes -> notes @ [ text ], Effect.none)

/// How an effect ends, and after how many seconds.
let outcome (source: Fx<'T>) : Result<'T, exn> * int =
    use rig = new Rig<_>(App.create (None, Effect.none))
    let started = rig.Now

    let finish result _ =
        Some(result, int (rig.Now - started).TotalSeconds), Effect.none

    rig.Run(source |> Fx.toResult |> Fx.map (finish >> Effect.act) |> Effect.ofFx)
    rig.Advance 30
    equal [] rig.Faults
    rig.State |> Option.defaultWith (fun () -> failwith "The effect did not end.")

/// The value of an effect that waits in real time.
let valueOf (source: Fx<'T>) : Result<'T, exn> =
    use rig = new Rig<_>(App.create (None, Effect.none))
    let finish result _ = Some result, Effect.none
    let effect = source |> Fx.toResult |> Fx.map (finish >> Effect.act) |> Effect.ofFx
    (Store.settle effect rig.Store |> wait).Value
