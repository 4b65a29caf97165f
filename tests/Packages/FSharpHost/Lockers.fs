/// A durable key for each parcel locker, with a machine, a deadline and the outbox.
module Lockers

open System
open System.IO
open Microsoft.Extensions.Hosting
open Ferp.FSharp
open Ferp.FSharp.Durable
open Ferp.FSharp.StateMachines
open Ferp.FSharp.Testing

type Status =
    | Empty
    | Full

type Msg =
    | Deposit of code: string
    | Collect of code: string
    | Expire

type Reply =
    | Done
    | Refused of string list

type Locker = { Status: Status; Code: string }

type Notify =
    | Notify of code: string

    interface IRequest<unit>

let fill code locker =
    { locker with Code = code }, Effect.batch [ Effect.outbox (Notify code); Effect.reply Done ]

let flow =
    Machine.create
        "Locker"
        _.Status
        (fun status locker -> { locker with Status = status })
        [
            Empty,
            [
                Phase.onAny Deposit |> Phase.goTo Full
                Phase.onEntry (fun locker -> locker, Effect.reply Done)
            ]
            Full,
            [
                Phase.onAny Deposit |> Phase.arrive fill
                Phase.onAny Collect
                |> Phase.onlyIf "the code fits" (fun code locker -> code = locker.Code)
                |> Phase.goTo Empty
                Phase.on Expire |> Phase.goTo Empty
                Phase.subscribe (fun _ -> [ Sub.deadline "uncollected" (TimeSpan.FromDays 3.0) (Effect.send Expire) ])
            ]
        ]

let lockers =
    Kind.create "locker"
    |> Kind.withTags (fun locker -> [ string locker.Status ])
    |> Kind.withHistory 10 (TimeSpan.FromDays 1.0)

let update =
    flow
    |> Machine.fireOr (fun refused locker -> locker, Effect.reply (Refused refused.UnmetGuards))

let app _ =
    App.create ({ Status = Empty; Code = "" }, Effect.none)
    |> App.forKind lockers update
    |> App.withSubscriptions (Machine.subscribe flow)

let explore () =
    Explore.kind lockers app
    |> Explore.inputs
        [
            Input.sendTo lockers "1" (Deposit "42") |> Input.times 1
            Input.sendTo lockers "1" (Collect "42") |> Input.times 1
        ]
    |> Explore.mayCrash 1
    |> Explore.whenQuietWith "every parcel is announced" (fun _ world ->
        World.acknowledged Deposit world
        |> List.forall (fun code -> List.contains code (World.served Notify world)))
    |> Explore.check (Search.seeded 1 |> Search.schedules 50)

let run (path: string) (work: IStores -> Async<'T>) =
    let builder = Host.CreateEmptyApplicationBuilder null

    builder.Services
    |> Hosting.addStores path
    |> Hosting.addKind lockers app
    |> Hosting.answer (fun _ (Notify _) -> async { return () })
    |> ignore

    use host = builder.Build()
    host.Start()

    let result =
        Async.RunSynchronously(work (Hosting.stores host.Services), timeout = 60_000)

    host.StopAsync().Wait()
    result

let check () =
    explore ()
    let folder = Directory.CreateTempSubdirectory "lockers-"

    let run work =
        run (Path.Combine(folder.FullName, "lockers.db")) work

    let ask id message : Reply =
        run (Stores.key lockers "1" >> Key.askOnce id message)

    try
        let replies =
            [
                ask "a" (Deposit "42")
                ask "a" (Deposit "42")
                ask "b" (Collect "41")
                ask "c" Expire
            ]

        let turns = run (Stores.key lockers "1" >> Key.history)
        printfn $"%A{[ for turn in turns -> turn.Name ]}"

        if replies <> [ Done; Done; Refused [ "the code fits" ]; Done ] then
            failwith $"The locker replied %A{replies}."
    finally
        folder.Delete true
