/// Takes orders while the door is open, and has a child for each one that is being made.
module Cafe

open Ferp.FSharp

type Door =
    | Door

    interface IFeed<string * Order.Drink>

type Refund =
    | Refund of customer: string

    interface IRequest<unit>

type Cafe =
    {
        IsOpen: bool
        Orders: Map<string, Order.Drink>
        Done: Map<string, Order.Outcome>
    }

type Msg =
    | Ordered of customer: string * Order.Drink
    | Finished of customer: string * Order.Outcome
    | Closed

let orders =
    Children.create _.Orders (fun orders cafe -> { cafe with Orders = orders })
    |> Children.withUpdate Order.update
    |> Children.on (fun customer outcome -> Effect.send (Finished(customer, outcome)))

let init () =
    {
        IsOpen = true
        Orders = Map.empty
        Done = Map.empty
    },
    Effect.none

let update msg cafe =
    match msg with
    // After a restart the door may bring the same customers again.
    | Ordered(customer, _) when cafe.Orders.ContainsKey customer || cafe.Done.ContainsKey customer -> cafe, Effect.none
    | Ordered(customer, drink) -> cafe |> Child.start orders[customer] (drink, Effect.none)
    | Finished(customer, outcome) ->
        { cafe with
            Orders = cafe.Orders.Remove customer
            Done = cafe.Done.Add(customer, outcome)
        },
        if outcome.IsRefunded then
            Effect.outbox (Refund customer)
        else
            Effect.none
    | Closed -> { cafe with IsOpen = false }, Effect.none

let subscribe cafe =
    [
        if cafe.IsOpen then
            Door |> Sub.ofFeed (Ordered >> Effect.send) |> Sub.onEnd (Effect.send Closed)

        yield! cafe |> Children.subscribe orders Order.subscribe
    ]

let app () =
    App.create (init ()) |> App.withUpdate update |> App.withSubscriptions subscribe
