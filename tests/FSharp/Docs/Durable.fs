module Ferp.Tests.FSharp.Docs.Durable

open System
open System.IO
open System.Threading.Tasks
open Microsoft.Extensions.DependencyInjection
open Microsoft.Extensions.Hosting
open Microsoft.Extensions.Time.Testing
open Xunit
open Ferp.FSharp
open Ferp.FSharp.Durable
open Ferp.FSharp.Testing
open Ferp.Testing
open Ferp.Tests.FSharp.Rig

type Loan =
    | Free
    | Lent of since: DateTimeOffset
    | Overdue
    | Chased

type Msg =
    | Borrow
    | Borrowed of DateTimeOffset
    | Lapsed
    | Reminded

type Remind =
    | Remind of text: string

    interface IRequest<unit>

    interface IReportsBack<unit> with
        member _.Answered _ = Reminded

let update msg loan =
    match msg, loan with
    | Borrow, Free -> loan, Effect.withNow (Borrowed >> Effect.send)
    | Borrow, _ -> loan, Effect.reply false
    | Borrowed now, _ -> Lent now, Effect.reply true
    | Lapsed, _ -> Overdue, Effect.outbox (Remind "Please bring it back.")
    | Reminded, _ -> Chased, Effect.none

let subscribe loan =
    match loan with
    | Lent _ -> [ Sub.deadline "due" (TimeSpan.FromDays 90.0) (Effect.send Lapsed) ]
    | _ -> []

let borrow (store: Store<Loan>) : Async<bool> = store |> Store.ask Borrow

let app () =
    App.create (Free, Effect.none)
    |> App.withUpdate update
    |> App.withSubscriptions subscribe

[<Fact>]
let ``the test store plays replies, deadlines and the outbox`` () =
    app()
        .Test(fun store ->
            store.Ask Borrow
            store.Receive(Borrowed store.Now, fun _ -> Lent store.Now)
            store.ExpectReply true
            store.Advance(TimeSpan.FromDays 90.0)
            store.Receive(Lapsed, fun _ -> Overdue)
            store.ExpectRequests(Effect.outbox (Remind "Please bring it back."))
            store.Answer(Remind "Please bring it back.")
            store.Receive(Reminded, fun _ -> Chased))

[<Fact>]
let ``a reminder outlives a crash`` () =
    app ()
    |> Test.runDurable
        Stored.defaults
        [
            Test.relax
            Test.ask Borrow id
            Test.expectReply true
            Test.restart (TimeSpan.FromDays 91.0)
            Test.receive Lapsed (fun _ -> Overdue)
            Test.restart TimeSpan.Zero
            Test.expectRequests [ Effect.outbox (Remind "Please bring it back.") ]
        ]

[<Fact>]
let ``a reply may be None or unit, and must have the type that is asked for`` () =
    use rig = new Rig<_>(app ())

    let ask effect =
        Store.askEffect effect rig.Store |> wait

    equal (None: int option) (ask (Effect.reply (None: int option)))
    Store.askEffect (Effect.reply ()) rig.Store |> wait |> equal ()

    Assert.Throws<Ferp.Functional.ReplyException>(fun () ->
        (Store.ask Borrow rig.Store: Async<string>) |> wait |> ignore)
    |> ignore

    Assert.Throws<ArgumentException>(fun () -> Effect.reply Borrowed |> ignore)

[<Fact>]
let ``a deadline may be a point in time`` () =
    let at = FakeTimeProvider().GetUtcNow() + seconds 2

    use rig =
        new Rig<_>(
            notebook ()
            |> App.withSubscriptions (fun _ -> [ Sub.deadlineAt "soon" at (note "due") ])
        )

    rig.Advance 1
    equal [] rig.State
    rig.Advance 5
    equal [ "due" ] rig.State

[<Fact>]
let ``a deadline and a request in the outbox outlive restarts`` () =
    let folder = Directory.CreateTempSubdirectory "ferp-"
    let clock = FakeTimeProvider()

    let run (remind: Remind -> Async<unit>) (test: Store<Loan> -> Async<'T>) =
        let builder = Host.CreateEmptyApplicationBuilder null

        let added =
            builder.Services.AddSingleton<TimeProvider> clock
            |> Hosting.addApp (app ())
            |> Hosting.answer (fun _ -> remind)
            |> Hosting.configure (fun options -> options.ShutdownGrace <- TimeSpan.Zero)

        added |> Hosting.persist (Path.Combine(folder.FullName, "loan.db")) |> ignore
        use host = builder.Build()
        host.Start()
        let result = test (host.Services.GetRequiredService<Store<Loan>>()) |> wait
        host.StopAsync().Wait()
        result

    let never _ = Async.Sleep Threading.Timeout.Infinite
    let heard = TaskCompletionSource<Remind>()

    try
        Assert.True(run never borrow)
        clock.Advance(TimeSpan.FromDays 90.0)
        run never (Store.waitFor ((=) Overdue)) |> ignore

        run (fun remind -> async { heard.SetResult remind }) (Store.waitFor ((=) Chased))
        |> ignore

        equal (Remind "Please bring it back.") (signalled heard)
    finally
        folder.Delete true
