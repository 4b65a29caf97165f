module Ferp.Tests.FSharp.ExpressionTests

open System
open System.Threading.Tasks
open Xunit
open Ferp.FSharp

[<Fact>]
let ``let! runs one after another`` () =
    fx {
        let! a = Echo("a", 2)
        let! b = echo (a + "b") 3
        do! Fx.sleep (seconds 1)
        return b
    }
    |> outcome
    |> equal (Ok "ab", 6)

[<Fact>]
let ``and! runs side by side`` () =
    fx {
        let! a = Echo("a", 2)
        and! b = Echo("b", 3)
        and! c = Fx.succeed 1
        return $"{a}{b}{c}"
    }
    |> outcome
    |> equal (Ok "ab1", 3)

[<Fact>]
let ``building does nothing, and each run starts afresh`` () =
    let runs = ref 0

    let counted =
        fx {
            runs.Value <- runs.Value + 1
            return runs.Value
        }

    equal 0 runs.Value
    Fx.all [ counted; counted ] |> outcome |> equal (Ok [ 1; 2 ], 0)

let classified (source: Fx<string>) =
    fx {
        try
            return! source
        with
        | :? TimeoutException -> return "late"
        | Failure message -> return message
    }

[<Fact>]
let ``try-with matches failures, throws and timeouts, and passes the rest on`` () =
    let other = FormatException()
    classified (Fx.fail (Failure "failed")) |> outcome |> equal (Ok "failed", 0)
    classified (echo "a" 1 |> Fx.map failwith) |> outcome |> equal (Ok "a", 1)

    classified (echo "a" 9 |> Fx.timeout (seconds 2))
    |> outcome
    |> equal (Ok "late", 2)

    classified (Fx.fail other) |> outcome |> equal (Error(other :> exn), 0)

[<Fact>]
let ``for runs in order, may send messages, and closes its sequence`` () =
    let closed = ref 0

    let items =
        seq {
            try
                yield! [ "a"; "b"; "c" ]
            finally
                closed.Value <- closed.Value + 1
        }

    let upTo last =
        fx {
            for item in items do
                if item > last then
                    failwith "past the end"

                let! text = Echo(item, 1)
                do! note text
        }

    use rig = new Rig<_>(notebook ())
    rig.Run(upTo "c" |> Effect.ofUnit)
    rig.Advance 3
    rig.Run(upTo "a" |> Effect.ofUnit)
    rig.Advance 3

    equal ([ "a"; "b"; "c"; "a" ], 2) (rig.State, closed.Value)
    equal [ "past the end" ] (rig.Faults |> List.map _.Exception.Message)

[<Fact>]
let ``long loops and deep recursion need no stack`` () =
    let rec countDown n =
        fx { if n = 0 then return "done" else return! countDown (n - 1) }

    let sum =
        fx {
            let total = ref 0L

            for n in 1..200_000 do
                total.Value <- total.Value + int64 n

            while total.Value % 1_000_000L <> 0L do
                total.Value <- total.Value + 1L

            return total.Value
        }

    countDown 200_000 |> outcome |> equal (Ok "done", 0)
    sum |> outcome |> equal (Ok 20_001_000_000L, 0)

[<Fact>]
let ``asyncs, tasks and results can be bound`` () =
    fx {
        let! a =
            async {
                do! Async.SwitchToThreadPool()
                return 1
            }

        let! b = Task.Run(fun () -> 2)
        let! c = Fx.ofTask (fun _ -> Task.FromResult 3)
        let! d = Ok 4
        let! e = ValueTask.FromResult 5
        do! Task.CompletedTask
        do! ValueTask.CompletedTask
        return [ a; b; c; d; e ]
    }
    |> valueOf
    |> equal (Ok [ 1; 2; 3; 4; 5 ])

[<Fact>]
let ``a failure of an async, a task or a result is the very exception`` () =
    let error: exn = FormatException()

    fx { return! async { return raise error } }
    |> valueOf
    |> equal (Error error: Result<int, exn>)

    fx { return! Task.FromException<int> error } |> valueOf |> equal (Error error)
    fx { do! Task.FromException error } |> valueOf |> equal (Error error)
    fx { return! (Error error: Result<int, exn>) } |> valueOf |> equal (Error error)

[<Fact>]
let ``cancelling the effect cancels its async, silently`` () =
    let cancelled = TaskCompletionSource<bool>()

    let endless =
        async {
            use! _watch = Async.OnCancel(fun () -> cancelled.SetResult true)
            do! Async.Sleep Threading.Timeout.Infinite
            return "never"
        }

    use rig = new Rig<_>(notebook ())

    rig.Run(
        Fx.ofAsync endless
        |> Effect.either Note (fun _ -> Note "failed")
        |> Effect.cancellable "k"
    )

    rig.Run(Effect.cancel "k")

    Assert.True(signalled cancelled)
    Store.idle rig.Store |> wait
    equal ([], []) (rig.State, rig.Faults)
