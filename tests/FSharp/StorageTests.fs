module Ferp.Tests.FSharp.StorageTests

open System
open System.Net
open System.Text.Json.Nodes
open System.Threading.Tasks
open Microsoft.Extensions.DependencyInjection
open Microsoft.Extensions.Hosting
open Orleans.Hosting
open Xunit
open Ferp.FSharp
open Ferp.FSharp.Durable
open Ferp.FSharp.Testing
open Ferp.Orleans
open Ferp.Postgres
open Ferp.Tests.FSharp.Docs.Tickets

let hosted (add: IServiceCollection -> 'Builder) (test: IServiceProvider -> Async<'T>) =
    let builder = Host.CreateEmptyApplicationBuilder null
    add builder.Services |> ignore
    use host = builder.Build()
    host.Start()

    try
        test host.Services |> wait
    finally
        host.StopAsync().Wait()

let noEmail (_: string) = async.Zero()

/// Asks until there is an answer. Nothing signals that work has been parked.
let rec stuckIn stuck =
    async {
        match! StuckWork.list stuck with
        | [] ->
            do! Async.Sleep 10
            return! stuckIn stuck
        | items -> return items
    }

[<Fact>]
let ``a key whose state is None is found`` () =
    use folder = new Folder()
    let slots = Kind.create "slot"

    let app _ =
        App.create (Some 1, Effect.none)
        |> App.forKind slots (fun (_: string) _ -> None, Effect.none)

    hosted (Hosting.addStores (folder.File "slots.db") >> Hosting.addKind slots app) (fun services ->
        async {
            let slot = services |> Hosting.stores |> Stores.key slots "a"
            let! before = Key.tryFind slot
            let! _ = slot |> Key.send "empty it"
            let! after = Key.tryFind slot
            equal (None, Some None) (before, after)
        })

[<Fact>]
let ``keys are sent to, asked, told, listed, backed up and deleted`` () =
    use folder = new Folder()
    let emailed = TaskCompletionSource<string * int option>()

    let sendEmail ticket =
        async { emailed.SetResult((ticket, Outbox.delivery () |> Option.map _.Try)) }

    hosted (addTickets (folder.File "desk.db") sendEmail) (fun services ->
        async {
            let stores = Hosting.stores services
            let ticket key = stores |> Stores.key tickets key
            let is expected (work: Async<'T>) = equal expected (wait work)

            closeTwice stores |> is (Open "No tea", true)
            equal ("T-1", Some 1) (signalled emailed)

            for key in [ "T-2"; "T-3"; "T-2" ] do
                ticket key |> Key.sendOnce "first" (Report key) |> is (Open key)

            stores |> Stores.key Tally.kind "open" |> Key.waitFor ((=) 2) |> is 2
            stores |> Stores.list tickets (Some "closed") |> is [ "T-1", Closed ]
            stores |> Stores.page tickets None (Some "T-1") 1 |> is [ "T-2", Open "T-2" ]
            stores |> Stores.count tickets None |> is 3L
            stores |> Stores.check |> is []

            let! turns = Key.history (ticket "T-1")

            [ for turn in turns -> turn.Message, turn.State, turn.From ]
            |> equal [ Some(Report "No tea"), Open "No tea", None; Some Close, Closed, None ]

            equal [ "Report"; "Close" ] [ for turn in turns -> turn.Name ]

            do! stores |> Stores.backUp (folder.File "copy.db")
            ticket "T-1" |> Key.tryFind |> is (Some Closed)
            ticket "T-1" |> Key.delete |> is true
            ticket "T-1" |> Key.tryFind |> is None
            ticket "T-1" |> Key.read |> is New
        })

    hosted (addTickets (folder.File "copy.db") noEmail) (Hosting.stores >> Stores.key tickets "T-1" >> Key.read)
    |> equal Closed

[<Fact>]
let ``a request that has used its tries is parked, to be retried or discarded`` () =
    use folder = new Folder()
    let sent = TaskCompletionSource<string>()
    let isDown = ref true

    let sendEmail ticket =
        async {
            if isDown.Value then
                failwith "no mail"
            else
                sent.SetResult ticket
        }

    let add =
        addTickets (folder.File "desk.db") sendEmail
        >> Hosting.configure (Outbox.retry [])

    hosted add (fun services ->
        async {
            let stuck = Hosting.stuckWork services

            let park key =
                async {
                    for message in [ Report ""; Close ] do
                        do!
                            Hosting.stores services
                            |> Stores.key tickets key
                            |> Key.send message
                            |> Async.Ignore<Ticket>

                    let! items = stuckIn stuck
                    return List.exactlyOne items
                }

            let! item = park "T-1"
            equal 1 item.Tries
            Assert.Contains("no mail", item.Error)
            equal true (stuck |> StuckWork.discard item.Id |> wait)

            let! _ = park "T-2"
            isDown.Value <- false
            do! retryAll stuck
            equal "T-2" (signalled sent)
        })

[<Fact>]
let ``each option of a kind is kept by the next, and leaves the first kind alone`` () =
    let strict = tickets |> Kind.refuseReusedIds

    equal (false, true) (tickets.RefusesReusedIds, strict.RefusesReusedIds)
    equal 50 (nonNull strict.History).Turns

    equal
        [ false; true ]
        [
            for ticket in [ New; Closed ] -> (nonNull strict.KeepFor).Invoke(ticket).HasValue
        ]

[<Fact>]
let ``each option of the outbox is kept by the next`` () =
    let options = StoreOptions()
    Outbox.maxLength 3 options
    Outbox.retry [ seconds 1 ] options
    let retry = options.Outbox.Retry
    Outbox.timeout (seconds 2) options

    equal (3, seconds 2) (options.Outbox.MaxLength, options.Outbox.Timeout)
    Assert.Same(retry, options.Outbox.Retry)
    equal None (Outbox.delivery ())

type OldTill = { Euros: int }
type Till = { Cents: int; IsBusy: bool }

let toCents (json: JsonNode) : JsonNode =
    let euros = (nonNull json["Euros"]).GetValue<int>()
    nonNull (JsonNode.Parse $"""{{ "Cents": {euros * 100}, "IsBusy": true }}""")

let stored =
    Stored.defaults
    |> Stored.migrate 1 toCents
    |> Stored.onResume (fun till -> { till with IsBusy = false }, Effect.none)

let till = App.create ({ Cents = 0; IsBusy = false }, Effect.none)

let addTill path services =
    services |> Hosting.addApp till |> Hosting.persistWith stored path

let storeOld (path: string) (backUp: Store<OldTill> -> Async<unit>) =
    let old = App.create ({ Euros = 0 }, Effect.none)

    hosted (Hosting.addApp old >> Hosting.persist path) (fun services ->
        async {
            let store = services |> Hosting.storeOf old
            let! _ = store |> Store.dispatchAsync (fun _ -> { Euros = 3 }, Effect.none)
            do! backUp store
        })

[<Fact>]
let ``a backup of an old store is migrated and resumed`` () =
    use folder = new Folder()
    storeOld (folder.File "till.db") (Store.backUp (folder.File "copy.db"))

    hosted (addTill (folder.File "copy.db")) (Hosting.storeOf till >> Store.waitFor (fun till -> not till.IsBusy))
    |> equal { Cents = 300; IsBusy = false }

[<Fact>]
let ``a single store is split into keys`` () =
    use folder = new Folder()
    storeOld (folder.File "till.db") (fun _ -> async.Zero())

    let add =
        Hosting.addStores (folder.File "till.db")
        >> Hosting.addKind Tally.kind Tally.app
        >> Hosting.importFrom stored (fun till -> [ "cents", till.Cents ])

    hosted add (Hosting.stores >> Stores.list Tally.kind None)
    |> equal [ "cents", 300 ]

[<Fact>]
let ``migrations raise their own versions, and two from one version are refused`` () =
    let versions = ref (0, 0)

    let read =
        Stored.configure (fun options ->
            versions.Value <- options.Version, options.MessageVersion

            let migrated =
                options.MessageMigrations[2].Invoke(Ferp.Persistence.StoredMessage("Old", JsonObject()))

            equal "OldOne" migrated.Type)

    till
    |> Test.runDurable
        (stored
         |> Stored.migrateMessages 2 (fun (name, json) -> name + "One", json)
         |> read)
        []

    equal (2, 3) versions.Value

    let thrown =
        Assert.Throws<ArgumentException>(fun () -> till |> Test.runDurable (stored |> Stored.migrate 1 id) [])

    Assert.Contains("two migrations from version 1", thrown.Message)

[<Fact>]
let ``a kind's app must have an update function`` () =
    use folder = new Folder()

    let add =
        Hosting.addStores (folder.File "desk.db")
        >> Hosting.addKind Tally.kind (fun _ -> App.create (0, Effect.none))

    let send = Hosting.stores >> Stores.key Tally.kind "a" >> Key.send (Tally.Add 1)
    Assert.Contains("App.forKind", string (Assert.ThrowsAny<exn>(fun () -> hosted add send |> ignore)))

type Price =
    | Price of sku: string

    interface IRequest<int>

[<Fact>]
let ``a test replaces a runner, and its decorators stay`` () =
    let counter = App.create (0, Effect.none)

    let add services =
        services
        |> Hosting.addAppFrom (fun _ -> counter)
        |> Hosting.answer (fun _ (Price _) -> async.Return 100)
        |> Hosting.decorate (fun inner (Price sku) -> inner (Price(sku + "!")))
        |> Hosting.services
        |> Hosting.builderOf counter
        |> Hosting.replace (fun (Price sku) -> async.Return sku.Length)

    let set price (_: int) = price, Effect.none

    hosted add (fun services ->
        async {
            counter
            |> Test.runWith
                (TestStoreOptions(Runners = Hosting.runnersOf counter services))
                [
                    Test.runEffect (Fx.request (Price "tea") |> Effect.apply set)
                    Test.receiveNamed (nameof set) (fun _ -> 4)
                ]
        })

type Payout =
    | PaidOut
    | Returned of isTimeout: bool

type Transfer =
    | Transfer of cents: int

    interface IRequest<unit>

    interface IReportsFailure<unit> with
        member _.Answered _ = PaidOut
        member _.GaveUp failure = Returned(failure :? TimeoutException)

[<Fact>]
let ``the last failure of a request in the outbox comes back as a message`` () =
    let wallet =
        App.create (None, Effect.outbox (Transfer 5))
        |> App.withUpdate (fun (payout: Payout) _ -> Some payout, Effect.none)

    let add =
        Hosting.addApp wallet
        >> Hosting.answer (fun _ (Transfer _) -> Async.Sleep Threading.Timeout.Infinite)
        >> Hosting.configure (Outbox.retry [])
        >> Hosting.configure (Outbox.timeout (TimeSpan.FromMilliseconds 1.0))

    hosted add (Hosting.storeOf wallet >> Store.waitFor Option.isSome)
    |> equal (Some(Returned true))

let onPostgres (connectionString: string) (builder: HostApplicationBuilder) =
    builder.Services.AddFerpPostgres connectionString
    |> Hosting.addKind tickets app
    |> ignore

let tillOnPostgres (connectionString: string) services =
    let added = services |> Hosting.addApp till
    added.PersistToPostgres("till", PostgresOptions(ConnectionString = connectionString), Stored.apply stored)

[<assembly: Orleans.ApplicationPart "Ferp.Orleans">]
do ()

let inCluster (builder: HostApplicationBuilder) =
    builder.UseOrleans(fun silo -> silo.UseLocalhostClustering().AddFerpStores() |> ignore)
    |> ignore

[<Fact>]
let ``PostgreSQL and a cluster take the place of the file`` () =
    // The host is never started, so nothing connects.
    let builder = Host.CreateEmptyApplicationBuilder null
    onPostgres "Host=127.0.0.1" builder
    tillOnPostgres "Host=127.0.0.1" builder.Services |> ignore
    inCluster builder

    let thrown =
        Assert.Throws<InvalidOperationException>(fun () -> builder.Services |> Hosting.addStores "never.db" |> ignore)

    Assert.Contains("given a storage already", thrown.Message)

[<Fact; Trait("Category", "Long")>]
let ``a kind runs in a silo whose program is F#`` () =
    use listener = new Sockets.TcpListener(IPAddress.Loopback, 0)
    listener.Start()
    let port = (listener.LocalEndpoint :?> IPEndPoint).Port
    listener.Stop()
    let builder = Host.CreateEmptyApplicationBuilder null

    builder.UseOrleans(fun silo ->
        silo
            .UseLocalhostClustering(port, 0)
            .AddMemoryGrainStorageAsDefault()
            .UseInMemoryReminderService()
            .AddFerpStores()
        |> ignore)
    |> ignore

    builder.Services |> Hosting.addKind Tally.kind Tally.app |> ignore
    use host = builder.Build()
    host.Start()

    try
        let tally = Hosting.stores host.Services |> Stores.key Tally.kind "a"

        equal
            [ 2; 2; 4 ]
            [
                for id in [ "x"; "x"; "y" ] -> tally |> Key.sendOnce id (Tally.Add 2) |> wait
            ]
    finally
        host.StopAsync().Wait()
