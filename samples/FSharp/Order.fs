/// One customer's drink. It knows nothing of the cafe.
module Order

open System
open Ferp.FSharp

type Drink =
    | Espresso
    | Latte
    | Mocha

type Grind =
    | Grind of Drink

    interface IRequest<string>

type Steam =
    | Steam of Drink

    interface IRequest<string>

type Outcome =
    | Served of cup: string
    | Refunded of reason: string

type Msg =
    | Made of cup: string
    | Spoiled of exn

let private make drink =
    fx {
        let! coffee =
            Grind drink |> Fx.request |> Fx.retry [ TimeSpan.FromMilliseconds 20.0 ]

        and! milk = Steam drink
        return $"{coffee} with {milk}"
    }

let prepare drink =
    make drink
    |> Fx.timeout (TimeSpan.FromMinutes 1.0)
    |> Effect.either Made Spoiled

/// A job, unlike a plain effect, starts again after a crash for as long as the order is there.
let subscribe (drink: Drink) = [ Sub.job "make" (prepare drink) ]

let update msg (drink: Drink) =
    match msg with
    | Made cup -> drink, Effect.raise (Served cup)
    | Spoiled error -> drink, Effect.raise (Refunded error.Message)
