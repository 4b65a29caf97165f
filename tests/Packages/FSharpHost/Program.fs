module Program

open Microsoft.Extensions.DependencyInjection
open Microsoft.Extensions.Hosting
open Ferp.FSharp

type Till = { Total: int; Items: int }

type GetPrice =
    | GetPrice of sku: string

    interface IRequest<int>

type Scanner =
    | Scanner

    interface IFeed<string>

type Msg =
    | Scanned of sku: string
    | Priced of int

let withDeposit sku =
    fx {
        let! price = GetPrice sku
        and! deposit = GetPrice "deposit"
        return price + deposit
    }

let update msg till =
    match msg with
    | Scanned sku -> till, withDeposit sku |> Effect.perform Priced
    | Priced price ->
        {
            Total = till.Total + price
            Items = till.Items + 1
        },
        Effect.none

let discount amount till =
    { till with
        Total = till.Total - amount
    },
    Effect.none

let app =
    App.create ({ Total = 0; Items = 0 }, Effect.none)
    |> App.withUpdate update
    |> App.withSubscriptions (fun _ -> [ Scanner |> Sub.ofFeed (Scanned >> Effect.send) ])

let prices = Map [ "milk", 15; "juice", 30; "deposit", 1 ]

let scan _ Scanner emit =
    async {
        for sku in [ "milk"; "juice" ] do
            do! emit sku |> Async.Ignore<bool>
    }

let checkOut (host: IHost) =
    async {
        do! host.StartAsync() |> Async.AwaitTask
        let store = host.Services.GetRequiredService<Store<Till>>()
        let! _ = store |> Store.waitFor (fun till -> till.Items = 2)
        let! till = store |> Store.dispatchAsync (discount 5)
        do! host.StopAsync() |> Async.AwaitTask
        return till.Total
    }

[<EntryPoint>]
let main _ =
    Lockers.check ()
    let builder = Host.CreateEmptyApplicationBuilder(HostApplicationBuilderSettings())

    builder.Services
    |> Hosting.addApp app
    |> Hosting.answer (fun _ (GetPrice sku) -> async { return prices[sku] })
    |> Hosting.serve scan
    |> Hosting.checkRunnersWhere (fun request -> request <> typeof<Lockers.Notify>)
    |> ignore

    use host = builder.Build()
    printfn $"total {Async.RunSynchronously(checkOut host, timeout = 60_000)}"
    0
