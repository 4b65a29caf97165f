module Ferp.Tests.FSharp.StoreTests

open System
open System.Threading
open Xunit
open Ferp.FSharp
open Ferp.FSharp.Watching

let write text notes = notes @ [ text ], Effect.none

[<Fact>]
let ``actions and messages reach one store, until it stops`` () =
    let store = App.start (notebook ())
    Assert.True(store |> Store.dispatch (write "a"))
    Assert.True(store |> Store.send (Note "b"))
    store |> Store.dispatchAsync (write "c") |> wait |> equal [ "a"; "b"; "c" ]
    store |> Store.sendAsync (Note "d") |> wait |> equal [ "a"; "b"; "c"; "d" ]

    Store.stop store |> wait
    Assert.False(store |> Store.send (Note "late"))
    Assert.Throws<ObjectDisposedException>(fun () -> store |> Store.sendAsync (Note "late") |> wait |> ignore)

[<Fact>]
let ``an action's exception is rethrown as it is`` () =
    use rig = new Rig<_>(notebook ())
    let broken (_: string list) = raise (FormatException())
    Assert.Throws<FormatException>(fun () -> rig.Store |> Store.dispatchAsync broken |> wait |> ignore)

[<Fact>]
let ``settle and idle wait for effects, and runAsync does not`` () =
    use rig = new Rig<_>(notebook ())
    rig.Store |> Store.runAsync (EffectTests.say "a" 2) |> wait |> equal []

    let settled =
        rig.Store |> Store.settle (EffectTests.say "b" 1) |> Async.StartImmediateAsTask

    let idle = Store.idle rig.Store |> Async.StartImmediateAsTask

    rig.Advance 1
    equal [ "b" ] (Async.AwaitTask settled |> wait)
    Assert.False idle.IsCompleted
    rig.Advance 1
    Async.AwaitTask idle |> wait

[<Fact>]
let ``a wait heeds the async's cancellation`` () =
    task {
        use rig = new Rig<_>(notebook ())
        use cancel = new CancellationTokenSource()

        let waiting =
            Async.StartImmediateAsTask(rig.Store |> Store.waitFor (fun _ -> false), cancel.Token)

        cancel.Cancel()

        let! _ =
            Assert.ThrowsAnyAsync<OperationCanceledException>(fun () -> waiting.WaitAsync(seconds 60))

        Assert.True waiting.IsCanceled
    }

[<Fact>]
let ``watch sees each change of a part until it is disposed`` () =
    use rig = new Rig<_>(notebook ())
    let seen = ResizeArray()
    let watch = rig.Store |> Store.watch List.tryLast seen.Add
    List.iter (note >> rig.Run) [ "a"; "a"; "b" ]
    watch.Dispose()
    rig.Run(note "c")
    equal [ None; Some "a"; Some "b" ] (List.ofSeq seen)

[<Fact>]
let ``an app is a value, and observers add up`` () =
    let seen = ResizeArray()
    let one = App.create (0, Effect.none) |> App.withObserver (fun _ -> seen.Add 1)
    let two = one |> App.withObserver (fun _ -> seen.Add 2)

    for app in [ two; one ] do
        App.start app |> Store.stop |> wait

    equal [ 1; 2; 1 ] (List.ofSeq seen)

[<Fact>]
let ``a message of another type is a fault that names both`` () =
    use rig = new Rig<_>(notebook ())
    rig.Run(Effect.send NameTests.Tick)
    Assert.Contains("whose update function takes Note", (Assert.Single rig.Faults).Exception.Message)

[<Fact>]
let ``a failed step is false for tryRunAsync, and an exception for a watcher`` () =
    let failures = ResizeArray<string>()

    let watcher =
        { new Ferp.Functional.Watching.StoreWatcher() with
            member _.OnEnded occurrence =
                Occurrence.failure occurrence
                |> Option.iter (fun failure -> failures.Add failure.Message)
        }

    let store =
        notebook ()
        |> App.startWith (StoreOptions(Watchers = [| watcher |], OnFault = fun _ -> ()))

    let broken (_: string list) : string list * Effect = failwith "broken"

    equal
        [ true; false ]
        [
            for effect in [ note "a"; Effect.act broken ] -> store |> Store.tryRunAsync effect |> wait
        ]

    Store.stop store |> wait
    equal [ "broken" ] (List.ofSeq failures)
