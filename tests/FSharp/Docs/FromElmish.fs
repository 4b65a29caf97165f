module Ferp.Tests.FSharp.Docs.FromElmish

open System
open Xunit
open Ferp.FSharp
open Ferp.Tests.FSharp.Rig

let fetch (query: string) =
    async { return [ query.ToUpperInvariant() ] }

type Model = { Query: string; Hits: string list }

type Msg =
    | Typed of string
    | Found of string list
    | Failed of exn

let init () = { Query = ""; Hits = [] }, Effect.none

let search query =
    fetch query |> Fx.ofAsync |> Effect.either Found Failed

let update msg model =
    match msg with
    | Typed query -> { model with Query = query }, search query |> Effect.debounce "search" (TimeSpan.FromSeconds 1.0)
    | Found hits -> { model with Hits = hits }, Effect.none
    | Failed _ -> { model with Hits = [] }, Effect.none

let subscribe (keyboard: IObservable<string>) (_: Model) =
    [
        Sub.ofCallback [ "keyboard" ] Effect.send (fun dispatch -> keyboard.Subscribe(Typed >> dispatch))
    ]

let app keyboard =
    App.create (init ())
    |> App.withUpdate update
    |> App.withSubscriptions (subscribe keyboard)

[<Fact>]
let ``only the last query is searched for`` () =
    let keyboard = Event<string>()
    use rig = new Rig<_>(app keyboard.Publish)
    List.iter keyboard.Trigger [ "t"; "te"; "tea" ]
    rig.Advance 1
    Store.idle rig.Store |> wait
    equal ({ Query = "tea"; Hits = [ "TEA" ] }, [ "Typed"; "Typed"; "Typed"; "Found" ]) (rig.State, rig.Names)
