/// An optimised build copies small functions into their closures and a debug build does not. These hold in both.
module Ferp.Tests.FSharp.NameTests

open Xunit
open Ferp.FSharp

let increment count = count + 1, Effect.none
let decrement count = count - 1, Effect.none
let add n count = count + n, Effect.none

let scale factor =
    fun count -> count * factor, Effect.none

let keep (state: 'State) =
    state, Effect.batch [ Effect.none; Effect.defer Effect.none; Effect.none ]

let clamp low high count =
    (if count < low then low
     elif count > high then high
     else count),
    Effect.batch [ Effect.none; Effect.none ]

type Msg =
    | Tick
    | Tock
    | Add of int
    | Move of x: int * y: int

type private Flat =
    | Left
    | Right

[<Struct>]
type Packed =
    | Small of small: int
    | Large of large: int64

type Reset = { To: int }

let namesOf effects =
    use rig =
        new Rig<int>(
            App.create (0, Effect.none)
            |> App.withUpdate (fun (_: obj) count -> count, Effect.none)
        )

    List.iter rig.Run effects
    equal [] rig.Faults
    rig.Names

[<Theory; InlineData 7>]
let ``an action is named for its function`` n =
    namesOf
        [
            Effect.act increment
            decrement |> Effect.act
            Effect.act (add 2)
            Effect.act (add n)
            Effect.act (scale n)
            Effect.act (clamp 0 n)
            Effect.act (keep: int -> _)
        ]
    |> equal [ "increment"; "decrement"; "add"; "add"; "scale"; "clamp"; "keep" ]

[<Fact>]
let ``a function that was applied a piece at a time is not called Invoke`` () =
    let builders = [ add; clamp 0 ]

    namesOf [ for build in builders -> Effect.act (build 3) ]
    |> equal [ "add"; "clamp" ]

let halve () =
    Effect.act (fun count -> count / 2, Effect.none)

[<Fact>]
let ``a lambda is named for the binding that it is in`` () =
    namesOf [ halve () ] |> equal [ "halve" ]

[<Fact>]
let ``an alias wins`` () =
    namesOf
        [
            increment |> Action.named "bump" |> Effect.act
            Effect.send Tick |> Effect.named "beat"
        ]
    |> equal [ "bump"; "beat" ]

[<Fact>]
let ``a message is named for its union case, or else its type`` () =
    namesOf
        [
            Effect.send Tick
            Effect.send Tock
            Effect.send (Add 1)
            Effect.send (Move(1, 2))
            Effect.send Left
            Effect.send Right
            Effect.send (Large 1L)
            Effect.send { To = 0 }
        ]
    |> equal [ "Tick"; "Tock"; "Add"; "Move"; "Left"; "Right"; "Large"; "Reset" ]

[<Fact>]
let ``a lifted action keeps its name`` () =
    let first = Child.create fst (fun count (_, other: int) -> count, other)
    use rig = new Rig<_>(App.create ((0, 0), Effect.none))
    rig.Run(Effect.act (Child.liftAction first increment))
    equal ((1, 0), [ "increment" ]) (rig.State, rig.Names)

type Stock =
    | Count
    | Weigh of string

    interface IRequest<int>

[<Fact>]
let ``a request with no runner is a fault that names its case and its type`` () =
    use rig = new Rig<_>(notebook ())
    rig.Run(Fx.request (Weigh "a") |> Effect.perform (string >> Note))
    let fault = Assert.Single rig.Faults
    equal "Weigh" fault.Name
    Assert.StartsWith("Request<Stock, Int32> has no runner", fault.Exception.Message)
