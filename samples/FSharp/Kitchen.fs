/// The world outside the app: its runners and its source.
module Kitchen

open System
open System.Threading
open Microsoft.Extensions.DependencyInjection
open Microsoft.Extensions.Logging
open Ferp.FSharp
open Order

/// A service that jams the first time that it is used.
type Grinder() =
    let mutable uses = 0

    member _.Grind(drink: Drink) =
        async {
            if Interlocked.Increment &uses = 1 then
                failwith "the grinder jammed"

            do! Async.Sleep 30
            return if drink = Espresso then "one shot" else "two shots"
        }

let grind (services: IServiceProvider) (Grind drink) =
    services.GetRequiredService<Grinder>().Grind drink

let steam _ (Steam drink) =
    async {
        do! Async.Sleep 20

        match drink with
        | Espresso -> return "no milk"
        | Latte -> return "steamed milk"
        | Mocha -> return failwith "no chocolate left"
    }

/// A request in the outbox may be tried twice, so a real till would be given the id, to pay only once.
let refund (services: IServiceProvider) (Cafe.Refund customer) =
    async {
        let id = Outbox.delivery () |> Option.map _.Id
        services.GetRequiredService<ILogger<Cafe.Refund>>().LogDebug("Refund {Id} for {Customer}", id, customer)
    }

let customers _ Cafe.Door emit =
    async {
        for order in [ "table 1", Latte; "table 2", Espresso; "table 3", Mocha ] do
            do! emit order |> Async.Ignore<bool>
            do! Async.Sleep 10
    }
