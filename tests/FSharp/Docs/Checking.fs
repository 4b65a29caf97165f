module Ferp.Tests.FSharp.Docs.Checking

open System
open Xunit
open Ferp.FSharp
open Ferp.FSharp.Durable
open Ferp.FSharp.Testing
open Ferp.Tests.FSharp.Rig
open Ferp.Tests.FSharp.Docs.Tickets

type Find =
    | Find of query: string

    interface IRequest<string list>

type SearchMsg =
    | Typed of string
    | Found of string list

type Model = { Query: string; Results: string list }

let search msg model =
    match msg with
    | Typed query -> { model with Query = query }, Fx.request (Find query) |> Effect.perform Found
    | Found results -> { model with Results = results }, Effect.none

let searchBox =
    App.create ({ Query = ""; Results = [] }, Effect.none) |> App.withUpdate search

[<Fact>]
let ``a search shows its results`` () =
    searchBox
    |> Test.run
        [
            Test.send (Typed "tea") (fun model -> { model with Query = "tea" })
            Test.answer (Find "tea") [ "green" ]
            Test.receive (Found [ "green" ]) (fun model -> { model with Results = [ "green" ] })
        ]

let explorer =
    Explore.app searchBox
    |> Explore.inputs [ Input.send (Typed "tea"); Input.send (Typed "jam") ]
    |> Explore.answer (fun (Find query) -> [ query ])
    |> Explore.whenQuiet "the results match the query" (fun model -> List.forall ((=) model.Query) model.Results)

let findTheRace () =
    explorer |> Explore.check (Search.seeded 1)

[<Fact>]
let ``the race is told in the app's own words, and replayed`` () =
    let failure =
        Assert.Throws<Ferp.Testing.ExplorationException>(fun () -> findTheRace ()).Failure

    failure.Steps
    |> List.ofSeq
    |> equal
        [
            "Send Typed \"tea\""
            "Send Typed \"jam\""
            "Find \"jam\" from step 2 answers [\"jam\"]"
            "Find \"tea\" from step 1 answers [\"tea\"]"
        ]

    Assert.Throws<Ferp.Testing.ExplorationException>(fun () -> explorer |> Explore.replay failure.Token)
    |> ignore

[<Fact>]
let ``a ticket that goes stale owes an email and tells the tally`` () =
    app "T-1"
    |> Test.run
        [
            Test.send (Report "No tea") (fun _ -> Open "No tea")
            Test.deliver (Kind.tell Tally.kind "open" (Tally.Add 1))
            Test.advance (TimeSpan.FromDays 14.0)
            Test.receive Close (fun _ -> Closed)
            Test.expectRequests [ Effect.outbox (Email "T-1"); Kind.tell Tally.kind "open" (Tally.Add -1) ]
            Test.relax
        ]

let helpDesk =
    Explore.kind tickets app
    |> Explore.addKind Tally.kind Tally.app
    |> Explore.inputs
        [
            Input.sendTo tickets "A" (Report "No tea") |> Input.times 1
            Input.sendTo tickets "A" Close |> Input.withId "close-A" |> Input.times 2
        ]
    |> Explore.mayLoseAnswer Email
    |> Explore.mayCrash 2
    |> Explore.whenQuiet "no ticket is counted as open" (fun keys -> KeyStates.get Tally.kind "open" keys = 0)
    |> Explore.whenQuietWith "a closed ticket gets its email" (fun keys world ->
        KeyStates.get tickets "A" keys <> Closed
        || List.contains "A" (World.served Email world))

[<Fact>]
let ``listed and generated messages, and the world's, reach their keys`` () =
    let reaches count describe =
        Explore.kind Tally.kind Tally.app
        |> describe
        |> Explore.always "at most" (fun keys -> KeyStates.get Tally.kind "a" keys <= count)
        |> Explore.sometimes "reached" (fun keys -> KeyStates.get Tally.kind "a" keys = count)
        |> Explore.check (Search.exhaustive 6)

    let twice input =
        Explore.inputs [ input |> Input.times 2 ]

    let happens act =
        twice (Input.happen "a webhook" (fun _ -> true) act)

    reaches 2 (twice (Input.sendAnyTo Tally.kind (fun _ _ -> [ "a", Tally.Add 1 ])))
    reaches 2 (twice (Input.sendGenTo Tally.kind "a" (FsCheck.FSharp.Gen.constant (Tally.Add 1))))
    reaches 1 (twice (Input.sendTo Tally.kind "a" (Tally.Add 1) |> Input.withId "one"))
    reaches 2 (happens (World.sendTo Tally.kind "a" (Tally.Add 1)))
    reaches 1 (happens (World.sendOnceTo Tally.kind "a" "one" (Tally.Add 1)))

[<Fact>]
let ``the help desk survives crashes`` () =
    helpDesk
    |> Explore.sometimesWith "a ticket is closed after a crash" (fun keys world ->
        world.Crashes > 0 && KeyStates.all tickets keys = Map [ "A", Closed ])
    |> Explore.sometimesWith "a caller hears that it closed" (fun _ world ->
        World.replies (fun () -> Close) world |> List.contains ((), true))
    |> Explore.check (Search.seeded 1 |> Search.schedules 150)
