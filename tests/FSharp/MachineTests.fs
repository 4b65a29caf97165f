module Ferp.Tests.FSharp.MachineTests

open System
open Xunit
open Ferp.FSharp
open Ferp.FSharp.StateMachines
open Ferp.FSharp.Testing

type Call =
    | Idle
    | Connected
    | Talking
    | OnHold
    | Voicemail

type Trigger =
    | Dial of area: int * number: string
    | Answered of bool
    | Hold
    | Volume of int
    | Ping
    | HangUp

type Phone = { Call: Call; Log: string list }

let log text phone =
    { phone with
        Log = phone.Log @ [ text ]
    },
    Effect.none

let machineOf phases =
    Machine.create "Phone" _.Call (fun call phone -> { phone with Call = call }) phases

let phone =
    machineOf
        [
            Idle,
            [
                Phase.onAny Dial
                |> Phase.onlyIf "is local" (fun (area, _) _ -> area = 1)
                |> Phase.choose [ Connected; Voicemail ] (fun (_, number) _ ->
                    match number with
                    | "busy" -> Voicemail
                    | "odd" -> OnHold
                    | _ -> Connected)
                Phase.on (Answered true) |> Phase.goTo Connected
                Phase.on (Answered false) |> Phase.goTo Voicemail
            ]
            Connected,
            [
                Phase.startIn Talking
                Phase.onEntry (log "connected")
                Phase.onExit (log "ended")
                Phase.onAny Dial |> Phase.arrive (fun (_, number) -> log number)
                Phase.onAny Volume
                |> Phase.onlyIf "is audible" (fun level _ -> level > 0)
                |> Phase.stay (string >> log)
                Phase.on HangUp |> Phase.goTo Idle
            ]
            Talking, [ Phase.substateOf Connected; Phase.on Hold |> Phase.goTo OnHold ]
            OnHold,
            [
                Phase.substateOf Connected
                Phase.on Ping |> Phase.reenter
                Phase.on Hold |> Phase.stay (fun () -> log "held already")
                Phase.subscribeAfresh (fun _ -> [ Sub.after (seconds 10) (Effect.send HangUp) ])
            ]
        ]

let at call = { Call = call; Log = [] }

let after triggers =
    triggers
    |> List.fold (fun state trigger -> Machine.fire phone trigger state |> fst) (at Idle)

let refusal trigger state =
    match Machine.tryFire phone trigger state with
    | Ok moved -> failwith $"It was permitted: %A{moved}"
    | Error refused -> refused.Phase, refused.Trigger, refused.UnmetGuards

[<Fact>]
let ``guards, choices and actions are given a trigger's fields`` () =
    after [ Dial(1, "555"); Volume 7; Hold; Hold; HangUp ]
    |> equal
        {
            Call = Idle
            Log = [ "connected"; "555"; "7"; "held already"; "ended" ]
        }

    equal Voicemail (after [ Dial(1, "busy") ]).Call

[<Fact>]
let ``a trigger with fields matches only equal fields`` () =
    equal Talking (after [ Answered true ]).Call
    equal Voicemail (after [ Answered false ]).Call

[<Fact>]
let ``a refusal has the whole trigger and the unmet guards`` () =
    refusal (Dial(2, "555")) (at Idle)
    |> equal (Idle, Dial(2, "555"), [ "is local" ])

    refusal (Volume 0) (at Talking) |> equal (Talking, Volume 0, [ "is audible" ])
    refusal Ping (at Voicemail) |> equal (Voicemail, Ping, [])
    equal [ true; false ] [ for trigger in [ Hold; Ping ] -> Machine.canFire phone trigger (at Talking) ]
    equal [ true; false ] [ for call in [ OnHold; Idle ] -> Machine.isIn phone Connected (at call) ]

[<Fact>]
let ``a firing is a step that is named for its case, whether or not it is refused`` () =
    use rig = new Rig<_>(App.create (at Idle, Effect.none))
    let fire = Machine.fireOr (fun refused -> log $"no {refused.Trigger}") phone
    rig.Run(Effect.act (Machine.fire phone (Dial(1, "555"))))
    rig.Run(Effect.act (fire Ping))
    rig.Run(Effect.act (fire Hold))

    equal [ "Dial"; "Ping"; "Hold" ] rig.Names

    equal
        {
            Call = OnHold
            Log = [ "connected"; "555"; "no Ping" ]
        }
        rig.State

    equal [] rig.Faults

[<Fact>]
let ``a reentry restarts the subscriptions that ask for it`` () =
    App.create (at OnHold, Effect.none)
    |> App.withUpdate (Machine.fire phone)
    |> App.withSubscriptions (Machine.subscribe phone)
    |> Test.run
        [
            Test.advance (seconds 9)
            Test.send Ping id
            Test.advance (seconds 9)
            Test.send (Volume 1) (fun phone -> { phone with Log = [ "1" ] })
            Test.advance (seconds 1)
            Test.receive HangUp (fun _ -> { Call = Idle; Log = [ "1"; "ended" ] })
        ]

[<Fact>]
let ``the graph goes by cases, and shows guards and choices`` () =
    Machine.edges phone
    |> List.filter (fun edge -> edge.From = "Idle" || edge.Trigger = "Volume")
    |> List.map (fun edge -> edge.Trigger, edge.To, edge.Guards)
    |> List.sort
    |> equal
        [
            "Answered", Some "Connected", [ "Answered true" ]
            "Answered", Some "Voicemail", [ "Answered false" ]
            "Dial", Some "Connected", [ "is local" ]
            "Dial", Some "Voicemail", [ "is local" ]
            "Volume", Some "Connected", [ "is audible" ]
        ]

    Assert.Contains(Ferp.StateMachines.PhaseNode("OnHold", "Connected", null), Machine.phases phone)

[<Fact>]
let ``misuse is refused with its cause`` () =
    let message (misuse: unit -> 'T) =
        Assert.ThrowsAny<exn>(fun () -> misuse () |> ignore).Message

    Assert.Contains("picked OnHold", message (fun () -> after [ Dial(1, "odd") ]))
    Assert.Contains("String is not a union", message (fun () -> machineOf [ Idle, [ Phase.on "go" |> Phase.ignore ] ]))

    Assert.Contains(
        "not a case of Trigger",
        message (fun () -> machineOf [ Idle, [ Phase.onAny (fun number -> Dial(1, number)) |> Phase.ignore ] ])
    )

[<Fact>]
let ``a rule that stays is refused by the guard that said no, and not by its others`` () =
    let machine =
        machineOf
            [
                Idle,
                [
                    Phase.onAny Volume
                    |> Phase.onlyIf "is audible" (fun level _ -> level > 0)
                    |> Phase.onlyIf "is safe" (fun level _ -> level < 10)
                    |> Phase.stay (string >> log)
                ]
            ]

    let unmet level =
        match Machine.tryFire machine (Volume level) (at Idle) with
        | Ok _ -> []
        | Error refused -> refused.UnmetGuards

    List.map unmet [ 0; 5; 11 ] |> equal [ [ "is audible" ]; []; [ "is safe" ] ]

[<Fact>]
let ``a rule that goes to its own phase is told what to use`` () =
    let error =
        Assert.Throws<ArgumentException>(fun () ->
            Machine.fire (machineOf [ Idle, [ Phase.on Ping |> Phase.goTo Idle ] ]) Ping (at Idle)
            |> ignore)

    Assert.Contains("Phase.reenter", error.Message)
