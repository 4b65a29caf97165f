/// Runs an app in the generic host. Each runner and source is given the services of a DI scope that lasts for its run.
/// The builder is the one that C# uses, so its own methods, and those of other packages, apply too.
[<RequireQualifiedAccess>]
module Ferp.FSharp.Hosting

open System
open System.Threading
open System.Threading.Tasks
open Microsoft.Extensions.DependencyInjection
open Ferp.Functional.DI

let private add (part: AppPart) (builder: FerpBuilder<'State>) =
    builder.Services.AddSingleton<AppPart> part |> ignore
    builder

/// Adds an app whose store starts and stops with the host. Ask the services for its <c>Store</c>.
let addApp (app: App<'State>) (services: IServiceCollection) : FerpBuilder<'State> = services.AddFerp<'State> app

/// Sets the store's options, over those from the <c>Ferp</c> section of the configuration.
let configure (configure: StoreOptions -> unit) (builder: FerpBuilder<'State>) : FerpBuilder<'State> =
    builder.Configure(Action<StoreOptions> configure)

/// Answers a request with a task.
let answerTask
    (answer: IServiceProvider -> 'Request -> CancellationToken -> Task<'T> when 'Request :> IRequest<'T>)
    (builder: FerpBuilder<'State>)
    : FerpBuilder<'State> =
    builder.AddRunner(
        Func<Ferp.Functional.Request<'Request, 'T>, IServiceProvider, CancellationToken, ValueTask<'T>>
            (fun request services cancel -> ValueTask<'T>(answer services request.Value cancel))
    )

/// Answers a request with an async.
let answer
    (answer: IServiceProvider -> 'Request -> Async<'T> when 'Request :> IRequest<'T>)
    (builder: FerpBuilder<'State>)
    : FerpBuilder<'State> =
    builder |> answerTask (fun services -> answer services >> Await.toTask)

/// Serves a feed with a task.
let serveTask
    (serve:
        IServiceProvider -> 'Feed -> ('Event -> Task<bool>) -> CancellationToken -> Task<unit>
            when 'Feed :> IFeed<'Event>)
    (builder: FerpBuilder<'State>)
    : FerpBuilder<'State> =
    let contract = SourceInvoker<Ferp.Functional.Feed<'Feed, 'Event>, 'Event>()

    builder
    |> add (RunnerBinding(builder.Registration, contract, fun services -> FeedSource(serve services)))

/// Serves a feed with an async.
let serve
    (serve: IServiceProvider -> 'Feed -> ('Event -> Async<bool>) -> Async<unit> when 'Feed :> IFeed<'Event>)
    (builder: FerpBuilder<'State>)
    : FerpBuilder<'State> =
    builder |> serveTask (fun services -> serve services >> Await.source)

/// Like <c>checkRunners</c>, for an assembly that holds more than one app.
let checkRunnersWhere (usedByThisApp: Type -> bool) (builder: FerpBuilder<'State>) : FerpBuilder<'State> =
    let carriers =
        [
            typedefof<IRequest<_>>, typedefof<Ferp.Functional.Request<_, _>>
            typedefof<IFeed<_>>, typedefof<Ferp.Functional.Feed<_, _>>
        ]

    // A union's cases are classes that derive from it, and are served with it.
    let isDeclared (candidate: Type) =
        (candidate.IsValueType || candidate.BaseType = typeof<obj>)
        && not candidate.ContainsGenericParameters

    let subjects =
        [|
            for candidate in typeof<'State>.Assembly.GetTypes() |> Array.filter isDeclared do
                for marker in candidate.GetInterfaces() do
                    for (role, carrier) in carriers do
                        if InterfaceInvoker.Is(marker, role) && usedByThisApp candidate then
                            carrier.MakeGenericType(candidate, marker.GenericTypeArguments[0])
        |]

    builder |> add (RunnerCheck(builder.Registration, subjects))

/// Fails the host's start, with a list, if an F# request or feed in the state's assembly has nothing to serve it.
let checkRunners (builder: FerpBuilder<'State>) : FerpBuilder<'State> =
    builder |> checkRunnersWhere (fun _ -> true)
