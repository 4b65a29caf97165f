module Ferp.Tests.FSharp.Docs.Testing

open System
open FsCheck.FSharp
open Xunit
open Ferp.FSharp
open Ferp.Testing

type Find =
    | Find of query: string

    interface IRequest<string list>

type Log =
    | Searched of string
    | Left

    interface IRequest<unit>

type Trends =
    | Trends

    interface IFeed<string>

type Msg =
    | Typed of string
    | Found of string list
    | Cleared

type Model = { Query: string; Results: string list }

let update (latest: bool) msg model =
    match msg with
    | Typed query ->
        let find = Fx.request (Find query) |> Effect.perform Found
        { model with Query = query }, (if latest then Effect.latest "find" find else find)
    | Found results -> { model with Results = results }, Fx.request (Searched model.Query) |> Effect.ofUnit
    | Cleared -> { Query = ""; Results = [] }, Effect.cancel "find"

let appWith latest =
    App.create ({ Query = ""; Results = [] }, Effect.none)
    |> App.withUpdate (update latest)
    |> App.withSubscriptions (fun model ->
        [
            if model.Query = "" then
                Trends |> Sub.ofFeed (Typed >> Effect.send)
        ])

let explore (app: App<Model>) =
    app
        .Explore()
        .Send(Gen.elements [ Typed "tea"; Typed "jam"; Cleared ])
        .Answer(fun (Find query) -> [ query ])
        .WhenQuiet("the results match the query", fun model -> List.forall ((=) model.Query) model.Results)

[<Fact>]
let ``a race is found, told in the app's own words, and replayed`` () =
    let explorer = explore (appWith false)
    let failure = nonNull (explorer.Search(seed = 1).Failure)

    Assert.Equal<string>(
        [
            "Send Typed \"jam\""
            "Send Cleared"
            "Find \"jam\" from step 1 answers [\"jam\"]"
            "Searched \"\" from step 3 succeeds"
        ],
        failure.Steps
    )

    Assert.Contains("Found: Results [] -> [\"jam\"]", string failure)
    Assert.Contains("State: Model { Query = \"\", Results = [\"jam\"] }", string failure)

    Assert.Throws<ExplorationException>(fun () -> explorer.Replay failure.Token |> ignore)
    |> ignore

[<Fact>]
let ``the mended app passes, with generated answers, feeds and rules over requests`` () =
    let report =
        (explore (appWith true))
            .Answer<Find, string list>(fun (Find query) -> Gen.elements [ []; [ query ] ])
            .Emit(fun Trends -> Gen.constant "oil")
            .EveryRequest("no empty search", fun (Find query) _ -> query <> "")
            .Always("one search at a time", fun _ (world: World) -> world.InFlight<Find>().Count <= 1)
            .Check(schedules = 300, seed = 1)

    Assert.Empty report.Warnings
    Assert.Equal<string>([ "Cleared"; "Found"; "Typed"; "init" ], Seq.sort report.Actions.Keys)
    Assert.Equal<string>([ "Find"; "Searched" ], report.Requests.Keys)

[<Fact>]
let ``a request is picked by its union`` () =
    let failure =
        nonNull ((explore (appWith true)).MayFail<Log>().Search(seed = 1).Failure)

    Assert.Equal((FailureKind.Fault, "Searched"), (failure.Kind, failure.Name))

[<Fact>]
let ``plain actions are run as effects`` () =
    let increment (count: int) = count + 1, Effect.none

    let explorer = (App.create (0, Effect.none)).Explore().Run(Effect.act increment)

    let failure =
        nonNull (explorer.Always("below two", fun count -> count < 2).Search(seed = 1).Failure)

    Assert.Equal<string>([ "Run increment"; "Run increment" ], failure.Steps)

[<Fact>]
let ``a test store takes messages, requests and feeds as they are`` () =
    let app = appWith true

    app.Test(fun store ->
        store.Emit(Trends, "tea")
        store.Receive(Typed "tea", fun model -> { model with Query = "tea" })
        store.Answer(Find "tea", [ "green" ])
        store.Receive(Found [ "green" ], fun model -> { model with Results = [ "green" ] })
        store.Answer(Searched "tea"))

    let thrown =
        Assert.Throws<TestStoreException>(fun () -> app.Test(fun store -> store.Send(Typed "tea")))

    Assert.StartsWith("'Typed' changed the state", thrown.Message, StringComparison.Ordinal)
    Assert.Contains("Query: expected \"\", but was \"tea\"", thrown.Message)

type Pay =
    | Pay of order: string

    interface IRequest<unit>

type Stage =
    | Fresh
    | Charging
    | Settled of paid: bool

type OrderMsg =
    | Placed
    | Webhook of paid: bool

let orders = Ferp.Persistence.Kind<Stage, OrderMsg> "order"

let orderWith (send: Pay -> Ferp.Functional.Eff) (key: string) =
    let update msg stage =
        match msg, stage with
        | Placed, Fresh -> struct (Charging, send (Pay key))
        | Webhook paid, Charging -> struct (Settled paid, Effect.none)
        | _ -> struct (stage, Effect.none)

    Ferp.Functional.App<Stage, OrderMsg>(Fresh, Func<_, _, _> update)

let exploreOrders (orderOf: string -> Ferp.Functional.App<Stage, OrderMsg>) =
    orders
        .Explore(orderOf)
        .Send(orders, "A", Placed, times = 1)
        .OnServed(fun (Pay order) (world: World) -> world.Send(orders, order, Webhook(world.Choose(true, false))))
        .MayRepeat<OrderMsg>()
        .MayCrash(times = 1)
        .WhenQuiet("no order hangs", fun (keys: KeyStates) -> keys.Get(orders, "A") <> Charging)

[<Fact>]
let ``keys are explored with crashes and webhooks, and the test to paste is F#`` () =
    let lossy = exploreOrders (orderWith (Fx.request >> Effect.ofUnit))
    let failure = nonNull (lossy.Search(seed = 1).Failure)

    Assert.Equal<string>([ "Send Placed to order \"A\""; "The process crashes, and starts again" ], failure.Steps)
    Assert.EndsWith($"let ``No order hangs`` () = explorer.Replay(\"{failure.Token}\") |> ignore", string failure)
    Assert.True((exploreOrders (orderWith Effect.outbox)).CheckAll(steps = 8).Exhausted)
