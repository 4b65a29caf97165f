/// Each form is shown to take effect: a rule breaks with it, and holds without it.
module Ferp.Tests.FSharp.ExploreTests

open System
open FsCheck.FSharp
open Xunit
open Ferp.FSharp
open Ferp.FSharp.Durable
open Ferp.FSharp.Testing

type Bank =
    | Debit of cents: int
    | Credit of account: string * cents: int
    | Audit
    | Lock

    interface IRequest<unit>

type Rates =
    | Rates

    interface IFeed<int>

type Quote =
    {
        Sku: string
    }

    interface IRequest<int>

type Msg =
    | Do of Bank
    | Hook of int
    | Other of int
    | Nudge
    | Ended

let update msg (seen: int list) =
    match msg with
    | Do request -> seen, Fx.request request |> Effect.ofUnit
    | Hook n
    | Other n -> seen @ [ n ], Effect.none
    | Nudge
    | Ended -> seen @ [ 0 ], Effect.none

let app = App.create ([], Effect.none) |> App.withUpdate update

let once message = Input.send message |> Input.times 1

let asking requests =
    Explore.app app
    |> Explore.inputs [ for request in requests -> once (Do request) ]

let story explorer =
    match explorer |> Explore.search (Search.exhaustive 6) with
    | Ok _ -> []
    | Error failure -> List.ofSeq failure.Steps

let breaks explorer =
    match explorer |> Explore.search (Search.exhaustive 6) with
    | Ok _ -> Assert.Fail "No rule broke."
    | Error failure -> Assert.True((failure.Kind = Ferp.Testing.FailureKind.Property), string failure)

let holds explorer =
    explorer |> Explore.check (Search.exhaustive 6)

let refused (cause: string) (misuse: unit -> 'T) =
    Assert.Contains(cause, Assert.Throws<ArgumentException>(fun () -> misuse () |> ignore).Message)

let hooks messages =
    asking [ Audit ]
    |> Explore.onServed (fun (_: Bank) world -> messages |> List.iter (fun message -> World.send message world))

[<Fact>]
let ``a failure is allowed for one case, and not for its siblings`` () =
    let failed allow =
        [
            for request in [ Debit 1; Credit("a", 1); Audit; Lock ] do
                match asking [ request ] |> allow |> Explore.search (Search.exhaustive 3) with
                | Error failure -> failure.Name
                | Ok _ -> ()
        ]

    equal [ "Debit" ] (failed (Explore.mayFail Debit))
    equal [ "Credit" ] (failed (Explore.mayFailGen (Gen.constant (exn "no")) Credit))
    equal [ "Credit" ] (failed (Explore.mayLoseAnswer Credit))
    equal [ "Audit" ] (failed (Explore.mayFail (fun () -> Audit)))
    equal [ "Lock" ] (failed (Explore.mayFailNamed (nameof Lock)))

    for all in
        [
            Explore.mayFailAny
            Explore.mayLoseAnyAnswer
            Explore.mayFail (fun (all: Bank) -> all)
        ] do
        equal [ "Debit"; "Credit"; "Audit"; "Lock" ] (failed all)

[<Fact>]
let ``the world's messages of one case repeat, are lost, or keep their order`` () =
    let both = hooks [ Hook 1; Other 2 ]

    let onlyOnce n =
        Explore.always "once" (fun seen -> List.length (List.filter ((=) n) seen) < 2)

    let arrives n =
        Explore.whenQuietWith "arrives" (fun seen world ->
            List.contains n seen || List.isEmpty (World.served (fun () -> Audit) world))

    both |> Explore.mayRepeat 1 Hook |> onlyOnce 1 |> breaks
    both |> Explore.mayRepeat 1 Hook |> onlyOnce 2 |> holds
    both |> Explore.mayDrop Hook |> arrives 1 |> breaks
    both |> Explore.mayDrop Hook |> arrives 2 |> holds

    let sorted =
        hooks [ Hook 1; Hook 2 ]
        |> Explore.always "sorted" (fun seen -> seen = List.sort seen)

    sorted |> Explore.inOrder Hook ignore |> holds
    sorted |> Explore.inOrder Hook id |> breaks

[<Fact>]
let ``the world lists the fields of a case`` () =
    asking [ Debit 1; Credit("ann", 2) ]
    |> Explore.sometimesWith "one is served while the other waits" (fun _ world ->
        World.served Debit world = [ 1 ]
        && World.inFlight Credit world = [ "ann", 2 ]
        && World.made Credit world = [ "ann", 2 ]
        && World.served Credit world = []
        && World.received Do world = [ Debit 1; Credit("ann", 2) ]
        && List.contains (Debit 1) (World.acknowledged Do world))
    |> holds

[<Fact>]
let ``a fake is new in each schedule, and the explorer makes its choices`` () =
    let balance = World.fake (fun () -> ref 10)

    let bank =
        asking [ Debit 1; Debit 2 ]
        |> Explore.answerWith (fun request world ->
            match request with
            | Debit cents -> (balance world).Value <- (balance world).Value - World.choose [ 0; cents ] world
            | _ -> ())

    bank
    |> Explore.alwaysWith "covered" (fun _ world -> (balance world).Value >= 7)
    |> holds

    bank
    |> Explore.alwaysWith "covered" (fun _ world -> (balance world).Value >= 8)
    |> breaks

let add n (seen: int list) = seen @ [ n ], Effect.none

[<Fact>]
let ``every sort of input is told by its own name`` () =
    let first input =
        Explore.app (
            app
            |> App.withSubscriptions (fun _ -> [ Rates |> Sub.ofFeed (Hook >> Effect.send) ])
        )
        |> Explore.inputs [ input ]
        |> Explore.always "empty" List.isEmpty
        |> story
        |> List.head

    [
        Input.send Nudge
        Input.sendAny (fun _ _ -> [ Hook 1 ])
        Input.sendGen (fun _ -> Gen.constant (Hook 2))
        Input.dispatch (add 3)
        Input.dispatchAny add (fun _ _ -> [ 4 ])
        Input.dispatchGen add (fun _ -> Gen.constant 5)
        Input.run (Effect.send Ended)
        Input.emit (fun Rates _ -> Gen.constant 6)
        Input.emitNamed (nameof Rates) (Gen.constant 7)
        Input.happen "a lease lapses" (fun _ -> true) (World.run (Effect.send Nudge))
    ]
    |> List.map first
    |> equal
        [
            "Send Nudge"
            "Send Hook 1"
            "Send Hook 2"
            "Dispatch add"
            "Dispatch add(4)"
            "Dispatch add(5)"
            "Run Ended"
            "Rates emits 6"
            "Rates emits 7"
            "The world: a lease lapses"
        ]

[<Fact>]
let ``an input is held to its times and its conditions`` () =
    let fewerThan n input =
        Explore.app app
        |> Explore.inputs [ input ]
        |> Explore.always "few" (fun seen -> seen.Length < n)

    for input in [ Input.send Nudge; Input.sendAny (fun _ _ -> [ Nudge ]) ] do
        for limit in
            [
                Input.times 2
                Input.onlyWhen (fun seen -> List.length seen < 2)
                >> Input.onlyWhen (fun _ -> true)
            ] do
            limit input |> fewerThan 2 |> breaks
            limit input |> fewerThan 3 |> holds

[<Fact>]
let ``a rule of liveness holds only if the input that it needs is fair`` () =
    let comes input =
        Explore.app app
        |> Explore.inputs [ input |> Input.onlyWhen List.isEmpty ]
        |> Explore.eventually "nudged" (List.isEmpty >> not)
        |> Explore.eventuallyAlways "nudged for good" (List.isEmpty >> not)

    comes (Input.send Nudge) |> breaks
    comes (Input.send Nudge |> Input.fair) |> holds

[<Fact>]
let ``records, asyncs and a feed's end are described too`` () =
    let quoting effect =
        Explore.app (
            app
            |> App.withSubscriptions (fun _ ->
                [ Rates |> Sub.ofFeed (Hook >> Effect.send) |> Sub.onEnd (Effect.send Ended) ])
        )
        |> Explore.inputs [ Input.run effect |> Input.times 1 ]

    let quote = quoting (Fx.request { Sku = "tea" } |> Effect.apply add)

    let load =
        quoting (Fx.ofAsync (async.Return 0) |> Fx.named "load" |> Effect.apply add)

    let never n =
        Explore.everyStep "never" (fun step -> not (List.contains n step.State))

    quote
    |> Explore.answerGen (fun (_: Quote) -> Gen.constant 3)
    |> never 3
    |> breaks

    load |> Explore.stub "load" 4 |> never 4 |> breaks
    load |> Explore.stubGen "load" (Gen.constant 5) |> never 5 |> breaks
    load |> Explore.stub "load" 4 |> never 0 |> holds

    load
    |> Explore.stub "load" 4
    |> Explore.mayEnd (nameof Rates)
    |> never 0
    |> breaks

    quote
    |> Explore.answer (fun (_: Quote) -> 3)
    |> Explore.everyRequest "no tea" (fun quote _ -> quote.Sku <> "tea")
    |> breaks

[<Fact>]
let ``a crash runs the action that resumes`` () =
    let clean =
        Explore.app app
        |> Explore.inputs [ once (Hook 1) ]
        |> Explore.always "clean" (List.contains 9 >> not)

    clean |> Explore.mayCrash 1 |> holds

    clean
    |> Explore.mayCrashStored (Stored.defaults |> Stored.onResume (add 9)) 1
    |> breaks

[<Fact>]
let ``a search keeps to its bounds, and says what it covered`` () =
    let covered search =
        Explore.app app
        |> Explore.inputs [ Input.send Nudge ]
        |> Explore.search search
        |> Result.defaultWith (string >> failwith)

    let random = covered (Search.seeded 7 |> Search.schedules 5 |> Search.steps 2)
    equal (Some 7, 5L, false) (random.Seed, random.Schedules, random.Exhausted)
    Assert.InRange(random.Actions["Nudge"], 1L, 10L)
    Assert.True((covered (Search.exhaustive 2)).Exhausted)
    Assert.False((covered (Search.exhaustive 9 |> Search.schedules 2)).Exhausted)

[<Fact>]
let ``misuse is refused with its cause`` () =
    refused "cannot pick it alone" (fun () -> Explore.app app |> Explore.mayDrop (fun () -> Nudge))
    refused "not a case of Bank" (fun () -> Explore.app app |> Explore.mayFail (fun cents -> Credit("a", cents)))
    refused "A function is not a message" (fun () -> (Input.send Hook: Input<int>))
    refused "cannot have Input.times" (fun () -> (Input.emitNamed "a" (Gen.constant 1): Input<int>) |> Input.times 1)
    refused "which request" (fun () -> Explore.app app |> Explore.answer (fun _ -> 1))
    refused "Only an exhaustive search" (fun () -> Search.random |> Search.values 2)

[<Fact>]
let ``the test store plays actions, feeds, held work and replies`` () =
    let load = Fx.ofAsync (async.Return 8) |> Fx.named "load" |> Effect.apply add
    let adding n seen = seen @ [ n ]

    app
    |> App.withSubscriptions (fun _ -> [ Rates |> Sub.ofFeed (Hook >> Effect.send) |> Sub.onEnd (Effect.send Ended) ])
    |> Test.run
        [
            Test.dispatch (add 1) (adding 1)
            Test.emit Rates 2
            Test.receive (Hook 2) (adding 2)
            Test.emitNamed (nameof Rates) 3
            Test.receiveNamed (nameof Hook) (adding 3)
            Test.runEffect load
            Test.answerNamed "load" 4
            Test.receiveNamed (nameof add) (adding 4)
            Test.runEffect load
            Test.release "load"
            Test.receiveNamed (nameof add) (adding 8)
            Test.send (Do(Credit("ann", 5))) id
            Test.inFlight Credit >> equal [ "ann", 5 ]
            Test.fail (Credit("ann", 5)) (exn "closed")
            Test.receiveFault (fun fault -> equal "closed" fault.Exception.Message)
            Test.askEffect (Effect.reply 6)
            Test.expectReply 6
            Test.endSource Rates
            Test.receive Ended (adding 0)
        ]

[<Fact>]
let ``a step that is wrong fails the test, in an async too`` () =
    let wrong = Test.send (Hook 1) id
    let later store = async { wrong store }

    Assert.Throws<Ferp.Testing.TestStoreException>(fun () -> app |> Test.run [ wrong ])
    |> ignore

    Assert.Throws<Ferp.Testing.TestStoreException>(fun () -> app |> Test.runAsync (TestStoreOptions()) later |> wait)
