module Ferp.Tests.FSharp.Docs.Guide

open System
open Microsoft.Extensions.Time.Testing
open Xunit
open Ferp.FSharp
open Ferp.Tests.FSharp.Rig

let increment count = count + 1, Effect.none

let addLater n (count: int) =
    count, Effect.act (fun count -> count + n, Effect.none) |> Effect.defer

let counting () =
    task {
        use store = App.create (0, Effect.act increment) |> App.start
        return! store |> Store.settle (Effect.act (addLater 10)) // 11
    }

[<Fact>]
let ``the counter counts`` () =
    counting () |> Async.AwaitTask |> wait |> equal 11

type GetPrice =
    | GetPrice of sku: string

    interface IRequest<decimal>

type Msg =
    | Refresh of sku: string
    | Priced of Result<decimal, exn>

let update msg (price: decimal option) =
    match msg with
    | Refresh sku ->
        price,
        Fx.request (GetPrice sku)
        |> Fx.toResult
        |> Effect.perform Priced
        |> Effect.latest "price"
    | Priced result -> Result.toOption result, Effect.none

let runners =
    Runners.defaults
    |> Runners.answer (fun (GetPrice sku) -> async { return decimal sku.Length })

[<Fact>]
let ``a request is answered`` () =
    let store =
        App.create (None, Effect.none)
        |> App.withUpdate update
        |> App.startWith (StoreOptions(Runners = runners))

    store |> Store.settle (Effect.send (Refresh "tea")) |> wait |> equal (Some 3m)

[<Fact>]
let ``update is tested without a store`` () =
    let _, effect = update (Refresh "tea") None
    Assert.True(Effect.requests effect = [ GetPrice "tea" ])

let total skus =
    fx {
        try
            let! prices = skus |> List.map (GetPrice >> Fx.request) |> Fx.allLimited 4

            and! postage =
                GetPrice "postage" |> Fx.request |> Fx.timeout (TimeSpan.FromSeconds 2.0)

            return Some(List.sum prices + postage)
        with :? TimeoutException ->
            return None
    }

[<Fact>]
let ``prices are added up`` () =
    let keep total _ = total, Effect.none

    let store =
        App.create (Option<decimal>.None, Effect.none)
        |> App.startWith (StoreOptions(Runners = runners, TimeProvider = FakeTimeProvider()))

    let effect = total [ "tea"; "milk" ] |> Fx.map (keep >> Effect.act) |> Effect.ofFx
    store |> Store.settle effect |> wait |> equal (Some 14m)
