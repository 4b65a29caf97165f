module Ferp.Tests.FSharp.KeyTests

open System
open System.IO
open System.Linq
open Ferp.FSharp
open Ferp.FSharp.Durable
open Ferp.Persistence
open Microsoft.Extensions.DependencyInjection
open Microsoft.Extensions.Hosting
open Xunit

type Purse = { Cents: int }

type Message =
    | Give of key: string * cents: int
    | Receive of cents: int

type Outcome =
    | Given
    | Short of cents: int

let kind = Kind<Purse, Message> "purse"

let update message purse =
    match message with
    | Give(_, cents) when cents > purse.Cents -> purse, Effect.reply (Short(cents - purse.Cents))
    | Give(key, cents) ->
        { Cents = purse.Cents - cents }, Effect.batch [ kind.Tell(key, Receive cents); Effect.reply Given ]
    | Receive cents -> { Cents = purse.Cents + cents }, Effect.none

let appOf (_: string) =
    Ferp.Functional.App<Purse, Message>({ Cents = 5 }, fun message purse -> (update message purse).ToValueTuple())

[<Fact>]
let ``a union is a key's message and its kept reply`` () =
    task {
        let folder = Directory.CreateTempSubdirectory "ferp-"
        let builder = Host.CreateEmptyApplicationBuilder null

        builder.Services.AddFerpStores(Path.Combine(folder.FullName, "purses.db")).AddFerp(kind, appOf)
        |> ignore

        use host = builder.Build()
        do! host.StartAsync()
        let stores = host.Services.GetRequiredService<IStores>()

        let give cents id =
            stores.GetStore(kind, "ann").AskAsync<Outcome>(Give("bob", cents), id)

        for _ in 1..2 do
            let! first = give 3 "first"
            let! second = give 3 "second"
            Assert.Equal((Given, Short 1), (first, second))

        let received =
            stores.GetStore(kind, "bob").WatchAsync().FirstAsync(fun purse -> purse.Cents > 5)

        let! bob = received.AsTask().WaitAsync(TimeSpan.FromMinutes 1.0)
        Assert.Equal(8, bob.Cents)
        do! host.StopAsync()
        folder.Delete true
    }
