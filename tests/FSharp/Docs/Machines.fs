module Ferp.Tests.FSharp.Docs.Machines

open System
open Xunit
open Ferp.FSharp
open Ferp.FSharp.StateMachines
open Ferp.FSharp.Testing
open Ferp.Tests.FSharp.Rig

type Status =
    | Cart
    | Paying
    | Packing
    | Shipped
    | Cancelled

type Trigger =
    | Pay
    | Paid
    | Ship of tracking: string
    | Cancel

type Order =
    {
        Status: Status
        Total: decimal
        Tracking: string option
    }

type Charge =
    | Charge of decimal

    interface IRequest<unit>

let flow =
    Machine.create
        "Order"
        _.Status
        (fun status order -> { order with Status = status })
        [
            Cart,
            [
                Phase.on Pay
                |> Phase.onlyIf "has items" (fun () order -> order.Total > 0m)
                |> Phase.goTo Paying
            ]
            Paying,
            [
                Phase.onEntry (fun order -> order, Fx.request (Charge order.Total) |> Effect.perform (fun () -> Paid))
                Phase.subscribe (fun _ -> [ Sub.deadline "unpaid" (TimeSpan.FromDays 2.0) (Effect.send Cancel) ])
                Phase.on Paid |> Phase.goTo Packing
                Phase.on Cancel |> Phase.goTo Cancelled
            ]
            Packing, [ Phase.onAny Ship |> Phase.goTo Shipped ]
            Shipped,
            [
                Phase.onAny Ship
                |> Phase.arrive (fun code order -> { order with Tracking = Some code }, Effect.none)
            ]
            Cancelled, [ Phase.on Paid |> Phase.ignore ]
        ]

let cart total =
    {
        Status = Cart
        Total = total
        Tracking = None
    }

let app total =
    App.create (cart total, Effect.none)
    |> App.withUpdate (Machine.fire flow)
    |> App.withSubscriptions (Machine.subscribe flow)

[<Fact>]
let ``an order is paid and shipped`` () =
    app 30m
    |> Test.run
        [
            Test.send Pay (fun order -> { order with Status = Paying })
            Test.expectSubscriptions [ "unpaid" ]
            Test.answer (Charge 30m) ()
            Test.receive Paid (fun order -> { order with Status = Packing })
            Test.expectSubscriptions []
            Test.send (Ship "1Z") (fun order ->
                { order with
                    Status = Shipped
                    Tracking = Some "1Z"
                })
        ]

[<Fact>]
let ``a phase's deadline cancels the order, and a late payment is ignored`` () =
    app 30m
    |> Test.run
        [
            Test.send Pay (fun order -> { order with Status = Paying })
            Test.advance (TimeSpan.FromDays 2.0)
            Test.receive Cancel (fun order -> { order with Status = Cancelled })
            Test.answer (Charge 30m) ()
            Test.receive Paid id
        ]

[<Fact>]
let ``a refusal is a fault that names the guard`` () =
    app 0m
    |> Test.run
        [
            Test.send Pay id
            Test.receiveFault (fun fault ->
                Assert.Contains("Pay is not permitted in Cart (unmet: has items)", fault.Exception.Message))
        ]

[<Fact>]
let ``the explorer counts transitions by their cases`` () =
    let found =
        Explore.app (app 30m)
        |> Explore.inputs [ Input.send Pay; Input.send (Ship "1Z") ]
        |> Explore.allowFaults (fun fault -> fault.Exception.Message.Contains "is not permitted")
        |> Explore.search (Search.exhaustive 4)

    match found with
    | Error failure -> Assert.Fail(string failure)
    | Ok coverage ->
        coverage.Transitions
        |> Map.filter (fun _ taken -> taken > 0L)
        |> Map.keys
        |> List.ofSeq
        |> equal
            [
                "Order: Cart --Pay--> Paying"
                "Order: Packing --Ship--> Shipped"
                "Order: Paying --Cancel--> Cancelled"
                "Order: Paying --Paid--> Packing"
            ]
