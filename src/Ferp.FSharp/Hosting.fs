/// Runs an app in the generic host. Each runner and source is given the services of a DI scope that lasts for its run.
/// The builder is the one that C# uses, so its own methods, and those of other packages, apply too.
[<RequireQualifiedAccess>]
module Ferp.FSharp.Hosting

open System
open System.Threading
open System.Threading.Tasks
open Microsoft.Extensions.DependencyInjection
open Ferp.Functional.DI
open Ferp.FSharp.Durable

type private Keys = Ferp.Persistence.StoresExtensions

let private add (part: AppPart) (builder: FerpBuilder<'State>) =
    builder.Services.AddSingleton<AppPart> part |> ignore
    builder

/// Adds an app whose store starts and stops with the host. Ask the services for its <c>Store</c>.
let addApp (app: App<'State>) (services: IServiceCollection) : FerpBuilder<'State> = services.AddFerp<'State> app

/// Like <c>addApp</c>, for an app that is made from the host's services.
let addAppFrom (appOf: IServiceProvider -> App<'State>) (services: IServiceCollection) : FerpBuilder<'State> =
    services.AddFerp<'State>(Func<IServiceProvider, App<'State>> appOf)

/// Adds an app that has a store for each DI scope, such as a Blazor circuit.
let addScopedApp (appOf: IServiceProvider -> App<'State>) (services: IServiceCollection) : FerpBuilder<'State> =
    services.AddScopedFerp<'State>(Func<IServiceProvider, App<'State>> appOf)

/// Makes the app's store durable, in a SQLite file of its own, with migrations or other options.
let persistWith (stored: Stored<'State>) (path: string) (builder: FerpBuilder<'State>) : FerpBuilder<'State> =
    builder.Persist(path, Stored.toAction stored)

/// Makes the app's store durable, in a SQLite file of its own.
let persist (path: string) (builder: FerpBuilder<'State>) : FerpBuilder<'State> =
    persistWith Stored.defaults path builder

/// Makes the app's store durable, in a storage of your own.
let persistTo
    (stored: Stored<'State>)
    (storage: IServiceProvider -> Ferp.Persistence.IStateStorage)
    (builder: FerpBuilder<'State>)
    : FerpBuilder<'State> =
    builder.Persist(Func<IServiceProvider, Ferp.Persistence.IStateStorage> storage, Stored.toAction stored)

/// Keeps the keys of every kind in one SQLite file, and sets the limits on keys in memory and the window for ids.
let addStoresWith
    (configure: Ferp.Persistence.StoresOptions -> unit)
    (path: string)
    (services: IServiceCollection)
    : IServiceCollection =
    Keys.AddFerpStores(services, path, Action<Ferp.Persistence.StoresOptions> configure)

/// Keeps the keys of every kind in one SQLite file.
let addStores (path: string) (services: IServiceCollection) : IServiceCollection = addStoresWith ignore path services

/// Like <c>addKind</c>, for an app that is made from the host's services too.
let addKindFrom
    (kind: Kind<'State, 'Msg>)
    (appOf: IServiceProvider -> string -> App<'State>)
    (services: IServiceCollection)
    : FerpBuilder<'State> =
    let typed =
        Func<IServiceProvider, string, Ferp.Functional.App<'State, 'Msg>>(fun provider key ->
            Kind.typed kind (appOf provider key))

    Keys.AddFerp<'State, 'Msg>(services, kind, typed)

/// Adds a kind, with the function that makes the app of a key.
let addKind
    (kind: Kind<'State, 'Msg>)
    (appOf: string -> App<'State>)
    (services: IServiceCollection)
    : FerpBuilder<'State> =
    addKindFrom kind (fun _ -> appOf) services

/// Splits the state that a single durable store left in the keys' file into this kind's keys, once.
let importFrom
    (stored: Stored<'Old>)
    (split: 'Old -> (string * 'State) list)
    (builder: FerpBuilder<'State>)
    : FerpBuilder<'State> =
    let keys =
        Func<'Old, struct (string * 'State) seq>(fun old ->
            split old |> Seq.map (fun (key, state) -> struct (key, state)))

    Keys.ImportFrom<'State, 'Old>(builder, keys, Stored.toAction stored)

/// Goes back from an app to the host's services, to add the next.
let services (builder: FerpBuilder<'State>) : IServiceCollection = builder.Services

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

/// Answers a request in place of any other runner, even one that is added later, as a test may want to.
let replace
    (answer: 'Request -> Async<'T> when 'Request :> IRequest<'T>)
    (builder: FerpBuilder<'State>)
    : FerpBuilder<'State> =
    builder.ReplaceRunner(
        Func<Ferp.Functional.Request<'Request, 'T>, CancellationToken, ValueTask<'T>>(fun request cancel ->
            ValueTask<'T>(Await.toTask (answer request.Value) cancel))
    )

/// Wraps a request's runner in a function that is given it. The last one added is outermost.
let decorate
    (around: ('Request -> Async<'T>) -> 'Request -> Async<'T> when 'Request :> IRequest<'T>)
    (builder: FerpBuilder<'State>)
    : FerpBuilder<'State> =
    let run (runner: Ferp.Functional.IEffectRunner<Ferp.Functional.Request<'Request, 'T>, 'T>) (request: 'Request) =
        Await.task (fun cancel -> runner.RunAsync(Ferp.Functional.Request<'Request, 'T> request, cancel).AsTask())

    builder.DecorateRunner<Ferp.Functional.Request<'Request, 'T>, 'T>(fun request runner cancel ->
        ValueTask<'T>(Await.toTask (around (run runner) request.Value) cancel))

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

/// The builder of the app that has been added with this one's type of state, so that a test can change its runners.
let builderOf (_app: App<'State>) (services: IServiceCollection) : FerpBuilder<'State> =
    services.ConfigureFerp<'State>()

/// The store of the app that has been added with this one's type of state.
let storeOf (_app: App<'State>) (services: IServiceProvider) : Store<'State> =
    services.GetRequiredService<Store<'State>>()

/// The runners of that app, with their scopes and decorators, for a test store to run for real.
let runnersOf (_app: App<'State>) (services: IServiceProvider) : Runners = services.GetFerpRunners<'State>()

/// The service that reaches every key.
let stores (services: IServiceProvider) : IStores = services.GetRequiredService<IStores>()

/// The service that lists the work that cannot go on.
let stuckWork (services: IServiceProvider) : IStuckWork =
    services.GetRequiredService<IStuckWork>()
