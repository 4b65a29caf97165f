module Ferp.Tests.FSharp.HostingTests

open System
open System.Collections.Concurrent
open System.Diagnostics
open Microsoft.Extensions.DependencyInjection
open Microsoft.Extensions.Hosting
open Xunit
open Ferp.FSharp
open Ferp.Telemetry

type Inbox = { Lines: string list }

type Msg =
    | Arrived of string
    | Translated of string

type Translate =
    | ToUpper of string
    | ToLower of string

    interface IRequest<string>

type Post =
    | Letters

    interface IFeed<string>

type Session() =
    member val IsDisposed = false with get, set

    interface IDisposable with
        member this.Dispose() = this.IsDisposed <- true

let update msg inbox =
    match msg with
    | Arrived text -> inbox, Fx.request (ToUpper text) |> Effect.perform Translated
    | Translated text -> { Lines = text :: inbox.Lines }, Effect.none

let sortLines inbox =
    { Lines = List.sort inbox.Lines }, Effect.none

let inbox () =
    App.create ({ Lines = [] }, Effect.none)
    |> App.withUpdate update
    |> App.withSubscriptions (fun _ -> [ Letters |> Sub.ofFeed (Arrived >> Effect.send) ])

let hosted (register: IServiceCollection -> 'Ignored) =
    let builder = Host.CreateEmptyApplicationBuilder(HostApplicationBuilderSettings())
    register (builder.Services.AddScoped<Session>()) |> ignore
    builder.Build()

let served (sessions: ConcurrentQueue<Session>) builder =
    builder
    |> Hosting.answer (fun services (ToUpper text | ToLower text) ->
        sessions.Enqueue(services.GetRequiredService<Session>())
        async { return text.ToUpperInvariant() })
    |> Hosting.serve (fun services Letters emit ->
        sessions.Enqueue(services.GetRequiredService<Session>())

        async {
            for text in [ "b"; "a" ] do
                do! emit text |> Async.Ignore<bool>
        })

let runToEnd (host: IHost) =
    host.Start()
    let store = host.Services.GetRequiredService<Store<Inbox>>()
    store |> Store.waitFor (fun inbox -> inbox.Lines.Length = 2) |> wait |> ignore
    let sorted = store |> Store.dispatchAsync sortLines |> wait
    host.StopAsync() |> Async.AwaitTask |> wait
    sorted.Lines

[<Fact>]
let ``each run of a runner or a source has a scope of its own, which is disposed`` () =
    let sessions = ConcurrentQueue()
    use host = hosted (Hosting.addApp (inbox ()) >> served sessions)

    equal [ "A"; "B" ] (runToEnd host)
    equal [ true; true; true ] (sessions |> Seq.distinct |> Seq.map _.IsDisposed |> List.ofSeq)

[<Fact>]
let ``checkRunners lists the requests and feeds that nothing serves`` () =
    let ours (kind: Type) =
        kind.DeclaringType = typeof<Inbox>.DeclaringType

    use bare = hosted (Hosting.addApp (inbox ()) >> Hosting.checkRunnersWhere ours)

    use whole =
        hosted (
            Hosting.addApp (inbox ())
            >> served (ConcurrentQueue())
            >> Hosting.checkRunnersWhere ours
        )

    let message = Assert.ThrowsAny<exn>(fun () -> bare.Start()).Message
    Assert.Contains("Request<Translate, String>", message)
    Assert.Contains("Feed<Post, String>", message)
    Assert.DoesNotContain("ToUpper", message)
    equal [ "A"; "B" ] (runToEnd whole)

[<Fact>]
let ``spans carry the names of functions and union cases`` () =
    let spans = ConcurrentQueue<string>()

    use listener =
        new ActivityListener(
            ShouldListenTo = (fun source -> source.Name.StartsWith("Ferp", StringComparison.Ordinal)),
            Sample = SampleActivity<ActivityContext>(fun _ -> ActivitySamplingResult.AllDataAndRecorded),
            ActivityStopped = (fun span -> spans.Enqueue span.DisplayName)
        )

    ActivitySource.AddActivityListener listener

    use host =
        hosted (fun services ->
            services
            |> Hosting.addApp (inbox ())
            |> served (ConcurrentQueue())
            |> Hosting.configure (fun options -> options.UseTelemetry() |> ignore))

    runToEnd host |> ignore

    for name in [ "Arrived"; "Translated"; "ToUpper"; "sortLines" ] do
        Assert.Contains(spans, fun span -> span.Contains name)

    Assert.DoesNotContain(spans, fun span -> span.Contains "Invoke" || span.Contains '@')
