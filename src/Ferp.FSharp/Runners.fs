namespace Ferp.FSharp

open System
open System.Threading
open System.Threading.Tasks

/// A function as the source of an F# feed.
type internal FeedSource<'Feed, 'Event>(serve: 'Feed -> ('Event -> Task<bool>) -> CancellationToken -> Task<unit>) =
    interface Ferp.Functional.ISubscriptionSource<Ferp.Functional.Feed<'Feed, 'Event>, 'Event> with
        member _.RunAsync(feed, emit, cancel) =
            serve feed.Value (fun event -> emit.Invoke(event).AsTask()) cancel

/// Answers requests and serves feeds for a store that has no host. The newest for a type replaces any other.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Runners =
    /// The runners for the time, random numbers and new ids.
    let defaults: Runners = Runners.Default

    /// These and a function that answers a request with a task. It runs on the store up to its first wait.
    let answerTask
        (answer: 'Request -> CancellationToken -> Task<'T> when 'Request :> IRequest<'T>)
        (runners: Runners)
        : Runners =
        runners.With(
            Func<Ferp.Functional.Request<'Request, 'T>, CancellationToken, ValueTask<'T>>(fun request cancel ->
                ValueTask<'T>(answer request.Value cancel))
        )

    /// These and a function that answers a request with an async. It runs on the store up to its first wait.
    let answer (answer: 'Request -> Async<'T> when 'Request :> IRequest<'T>) (runners: Runners) : Runners =
        runners |> answerTask (answer >> Await.toTask)

    /// These and a task that emits a feed's events until it is cancelled, returns to end the feed, or throws to fail it.
    let serveTask
        (serve: 'Feed -> ('Event -> Task<bool>) -> CancellationToken -> Task<unit> when 'Feed :> IFeed<'Event>)
        (runners: Runners)
        : Runners =
        runners.With<Ferp.Functional.Feed<'Feed, 'Event>, 'Event>(FeedSource serve)

    /// These and an async that emits a feed's events until it is cancelled, returns to end the feed, or throws to fail it.
    let serve
        (serve: 'Feed -> ('Event -> Async<bool>) -> Async<unit> when 'Feed :> IFeed<'Event>)
        (runners: Runners)
        : Runners =
        runners |> serveTask (serve >> Await.source)
