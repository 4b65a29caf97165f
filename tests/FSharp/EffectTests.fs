module Ferp.Tests.FSharp.EffectTests

open System
open Xunit
open FsCheck.Xunit
open Ferp.FSharp

let say text after = echo text after |> Effect.perform Note

let notesOf effects =
    use rig = new Rig<_>(notebook ())
    List.iter rig.Run effects
    rig.Advance 30
    equal [] rig.Faults
    rig.State

/// Fails so many times, then gives the number of tries.
let flaky failures =
    let tries = ref 0

    fx {
        tries.Value <- tries.Value + 1

        return
            if tries.Value > failures then
                tries.Value
            else
                raise (FormatException())
    }

let failure (result: Result<'T, exn>, time) =
    match result with
    | Ok value -> failwith $"Expected a failure, but got %A{value}."
    | Error error -> error.GetType(), time

[<Fact>]
let ``a batch runs side by side and a sequence in order`` () =
    notesOf [ Effect.batch [ say "slow" 2; say "quick" 1 ] ]
    |> equal [ "quick"; "slow" ]

    notesOf [ Effect.sequence [ say "slow" 2; say "quick" 1 ] ]
    |> equal [ "slow"; "quick" ]

[<Fact>]
let ``a thunk runs in the turn, a defer after it, and a delay later`` () =
    notesOf
        [
            Effect.batch
                [
                    note "delay" |> Effect.delay (seconds 1)
                    note "defer" |> Effect.defer
                    Effect.thunk (fun () -> note "thunk")
                    Effect.ofOption None
                    Effect.ofOption (Some(note "some"))
                ]
        ]
    |> equal [ "thunk"; "some"; "defer"; "delay" ]

[<Fact>]
let ``the latest wins, a debounce waits for quiet, and a throttle drops`` () =
    notesOf [ say "a" 1 |> Effect.latest "k"; say "b" 2 |> Effect.latest "k" ]
    |> equal [ "b" ]

    notesOf [ for text in [ "a"; "b" ] -> note text |> Effect.debounce "k" (seconds 1) ]
    |> equal [ "b" ]

    notesOf [ for text in [ "a"; "b" ] -> note text |> Effect.throttle "k" (seconds 1) ]
    |> equal [ "a" ]

[<Fact>]
let ``keys compare as F# compares them`` () =
    let cancels key other =
        notesOf [ say "a" 1 |> Effect.cancellable key; Effect.cancel other ]
        |> List.isEmpty

    Assert.True(cancels [| 1 |] [| 1 |])
    Assert.True(cancels ("a", [| 1 |]) ("a", [| 1 |]))
    Assert.True(cancels (Note "a") (Note "a"))
    Assert.True(cancels Option<int>.None Option<int>.None)
    Assert.True(cancels () ())
    Assert.False(cancels [| 1 |] [| 2 |])

[<Fact>]
let ``a timeout is a TimeoutException, or None`` () =
    echo "a" 5
    |> Fx.timeout (seconds 2)
    |> outcome
    |> failure
    |> equal (typeof<TimeoutException>, 2)

    echo "a" 5 |> Fx.tryTimeout (seconds 2) |> outcome |> equal (Ok None, 2)
    echo "a" 1 |> Fx.tryTimeout (seconds 2) |> outcome |> equal (Ok(Some "a"), 1)

    notesOf
        [
            say "a" 5
            |> Effect.timeout (seconds 2)
            |> Effect.catch (fun error -> note (error.GetType().Name))
        ]
    |> equal [ "TimeoutException" ]

[<Fact>]
let ``retry follows its delays, even an endless sequence of them`` () =
    flaky 2 |> Fx.retry [ seconds 1; seconds 4 ] |> outcome |> equal (Ok 3, 5)

    flaky 3
    |> Fx.retry [ seconds 1; seconds 4 ]
    |> outcome
    |> failure
    |> equal (typeof<FormatException>, 5)

    flaky 3
    |> Fx.retry (Seq.initInfinite (fun n -> seconds (n + 1)))
    |> outcome
    |> equal (Ok 4, 6)

    flaky 1
    |> Fx.retry []
    |> outcome
    |> failure
    |> equal (typeof<FormatException>, 0)

    notesOf [ flaky 1 |> Effect.perform (string >> Note) |> Effect.retry [ seconds 1 ] ]
    |> equal [ "2" ]

[<Fact>]
let ``retryWhen gives up on other errors`` () =
    let retryOn (kind: Type) =
        flaky 1 |> Fx.retryWhen kind.IsInstanceOfType [ seconds 1 ] |> outcome

    retryOn typeof<FormatException> |> equal (Ok 2, 1)

    retryOn typeof<TimeoutException>
    |> failure
    |> equal (typeof<FormatException>, 0)

[<Fact>]
let ``a whole effect is retried only after an error that is worth it`` () =
    let retryOn (kind: Type) =
        flaky 1
        |> Fx.map ignore
        |> Effect.ofUnit
        |> Effect.retryWhen kind.IsInstanceOfType [ seconds 1 ]
        |> Fx.ofEffect
        |> outcome

    retryOn typeof<FormatException> |> equal (Ok(), 1)

    retryOn typeof<TimeoutException>
    |> failure
    |> equal (typeof<FormatException>, 0)

[<Fact>]
let ``all keeps the order, within its limit, and a race takes the first`` () =
    let three = [ echo "a" 3; echo "b" 2; echo "c" 2 ]
    Fx.all three |> outcome |> equal (Ok [ "a"; "b"; "c" ], 3)
    Fx.allLimited 2 three |> outcome |> equal (Ok [ "a"; "b"; "c" ], 4)
    Fx.race three |> outcome |> equal (Ok "b", 2)

[<Fact>]
let ``either sends the failure as a message, and perform makes it a fault`` () =
    let broken = Fx.fail<string>(FormatException "bad")

    notesOf [ broken |> Effect.either Note (fun error -> Note error.Message) ]
    |> equal [ "bad" ]

    use rig = new Rig<_>(notebook ())
    rig.Run(broken |> Effect.perform Note)
    Assert.IsType<FormatException>((Assert.Single rig.Faults).Exception) |> ignore

[<Fact>]
let ``the time, ids and random numbers are requests`` () =
    Fx.now
    |> outcome
    |> fst
    |> equal (Ok(DateTimeOffset(2000, 1, 1, 0, 0, 0, TimeSpan.Zero)))

    Fx.random 4 5 |> outcome |> fst |> equal (Ok 4)

    Fx.zip Fx.newId Fx.newId
    |> Fx.map (fun (a, b) -> a = b)
    |> outcome
    |> fst
    |> equal (Ok false)

[<Fact>]
let ``messages and requests compare by value`` () =
    equal (note "a") (note "a")
    Assert.NotEqual(note "a", note "b")

    Effect.requests (Effect.batch [ say "a" 1; say "b" 2 ])
    |> equal [ Echo("a", 1); Echo("b", 2) ]

    equal (echo "a" 1) (echo "a" 1)
    Assert.NotEqual(echo "a" 1, echo "a" 2)

[<Fact>]
let ``what cannot be a message is refused with the mend`` () =
    let refusal (build: unit -> Effect) =
        Assert.Throws<ArgumentException>(fun () -> build () |> ignore).Message

    Assert.Contains("Effect.act", refusal (fun () -> Effect.send NameTests.increment))
    Assert.Contains("give it its fields", refusal (fun () -> Effect.send Note))
    Assert.Contains("Give the union a case", refusal (fun () -> Effect.send Option<int>.None))
    Assert.Contains("An effect is not a message", refusal (fun () -> Effect.send Effect.none))
    Assert.Contains("cannot be events", refusal (fun () -> Effect.raise ()))

[<Property(Replay = "(20261220,7)", MaxTest = 50)>]
let ``bind obeys the monad laws`` (a: byte) (b: byte) (fails: bool) =
    let error = FormatException()
    let source = echo $"{a}" (int a % 4)

    let f text =
        if fails then
            Fx.fail error
        else
            echo (text + "f") (int b % 4)

    let g text = echo (text + "g") 1

    outcome (Fx.succeed "x" |> Fx.bind f) = outcome (f "x")
    && outcome (source |> Fx.bind Fx.succeed) = outcome source
    && outcome (source |> Fx.bind f |> Fx.bind g) = outcome (source |> Fx.bind (f >> Fx.bind g))

[<Fact>]
let ``an action whose state F# could not infer is refused with the mend`` () =
    let error =
        Assert.Throws<ArgumentException>(fun () -> Effect.act NameTests.keep |> ignore)

    Assert.Contains("'keep' is for, so it chose obj. Give that parameter a type.", error.Message)
