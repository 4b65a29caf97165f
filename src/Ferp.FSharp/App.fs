namespace Ferp.FSharp

open System
open Ferp.FSharp.Durable

/// Makes apps. An app is a value: start it, or add it to a host, to get a store.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module App =
    /// F# has no <c>with</c> for a C# record. A test fails if the record gains a property that is not copied here.
    let private copy
        (app: App<'State>)
        (messages: Ferp.Functional.Update<'State> | null)
        (subscribe: Func<'State, (Sub | null) seq> | null)
        (observe: Action<Ferp.Functional.Step<'State>> | null)
        =
        App<'State>(app.Initial, app.InitialEffect, Messages = messages, Subscribe = subscribe, Observe = observe)

    /// An app that starts with a state and an effect.
    let create (initial: 'State, effect: Effect) : App<'State> = App<'State>(initial, effect)

    /// This app, with the function that handles its messages. Plain actions work in it too.
    let withUpdate (update: 'Msg -> 'State -> 'State * Effect) (app: App<'State>) : App<'State> =
        copy app (Ferp.Functional.Update<'State>.Of(Convert.update update)) app.Subscribe app.Observe

    /// Like <c>withUpdate</c>, for the app of a kind's key. The function's state and messages must be the kind's, so F# infers them.
    let forKind
        (kind: Kind<'State, 'Msg>)
        (update: 'Msg -> 'State -> 'State * Effect)
        (app: App<'State>)
        : App<'State> =
        ArgumentNullException.ThrowIfNull(kind, nameof kind)
        withUpdate update app

    /// This app, with the function that lists the subscriptions of a state. It is called after every step.
    let withSubscriptions (subscribe: 'State -> Sub list) (app: App<'State>) : App<'State> =
        copy app app.Messages (Convert.subscriptions subscribe) app.Observe

    /// This app, with one more observer, which sees every step after its subscriptions have changed and before its effect.
    let withObserver (observe: Ferp.Functional.Step<'State> -> unit) (app: App<'State>) : App<'State> =
        let observers = Delegate.Combine(app.Observe, Action<_> observe)
        copy app app.Messages app.Subscribe (unbox<Action<Ferp.Functional.Step<'State>>> observers)

    /// Starts a store with options. The first step and its turn run before this returns.
    let startWith (options: StoreOptions) (app: App<'State>) : Store<'State> = app.Start options

    /// Starts a store. The first step and its turn run before this returns.
    let start (app: App<'State>) : Store<'State> = app.Start()
