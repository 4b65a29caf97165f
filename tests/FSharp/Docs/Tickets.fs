module Ferp.Tests.FSharp.Docs.Tickets

open System
open Ferp.FSharp
open Ferp.FSharp.Durable

module Tally =
    type Msg = Add of int

    let kind = Kind.create "tally"

    let app _ =
        App.create (0, Effect.none)
        |> App.forKind kind (fun (Add n) count -> count + n, Effect.none)

type Ticket =
    | New
    | Open of subject: string
    | Closed

type Msg =
    | Report of subject: string
    | Close

type Email =
    | Email of ticket: string

    interface IRequest<unit>

let tickets =
    Kind.create "ticket"
    |> Kind.withTags (fun ticket ->
        [
            if ticket = Closed then
                "closed"
        ])
    |> Kind.keepFor (fun ticket ->
        if ticket = Closed then
            Some(TimeSpan.FromDays 365.0)
        else
            None)
    |> Kind.withHistory 50 (TimeSpan.FromDays 30.0)

let update key msg ticket =
    match msg, ticket with
    | Report subject, New -> Open subject, Kind.tell Tally.kind "open" (Tally.Add 1)
    | Close, Open _ ->
        Closed,
        Effect.batch
            [
                Kind.tell Tally.kind "open" (Tally.Add -1)
                Effect.outbox (Email key)
                Effect.reply true
            ]
    | _ -> ticket, Effect.reply false

let subscribe ticket =
    match ticket with
    | Open _ -> [ Sub.deadline "stale" (TimeSpan.FromDays 14.0) (Effect.send Close) ]
    | _ -> []

let app key =
    App.create (New, Effect.none)
    |> App.forKind tickets (update key)
    |> App.withSubscriptions subscribe

let addTickets path sendEmail services =
    services
    |> Hosting.addStores path
    |> Hosting.addKind Tally.kind Tally.app
    |> Hosting.services
    |> Hosting.addKind tickets app
    |> Hosting.answer (fun _ (Email ticket) -> sendEmail ticket)
    |> Hosting.configure (Outbox.retry [ TimeSpan.FromSeconds 1.0; TimeSpan.FromMinutes 1.0 ])

let closeTwice stores =
    async {
        let ticket = stores |> Stores.key tickets "T-1"
        let! opened = ticket |> Key.send (Report "No tea")
        let! first = ticket |> Key.askOnce "request-8" Close // true
        let! repeat = ticket |> Key.askOnce "request-8" Close // true: the first reply again
        let! second = ticket |> Key.ask Close // false
        return opened, first && repeat && not second
    }

let retryAll stuck =
    async {
        let! items = StuckWork.list stuck

        for item in items do
            do! stuck |> StuckWork.retry item.Id |> Async.Ignore<bool>
    }
