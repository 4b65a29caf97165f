/// In F# a later <c>open</c> hides earlier names, so a program's own must outlive <c>open Ferp.FSharp</c>.
module Ferp.Tests.FSharp.OwnNameTests

open Xunit

module Own =
    type Msg =
        | Stored of int
        | Kind of string
        | StateMachine of int

    type Machine =
        {
            Name: string
        }

        static member create name = { Name = name }

    module Key =
        let read (key: string) = key.Length

    module Phase =
        let on = true

    module Stores =
        let shops = 2

    module Outbox =
        let letters = 3

open Own
open Ferp.FSharp
open Stores
open Outbox

[<Fact>]
let ``a program keeps its own cases, types and modules`` () =
    let messages: Msg list = [ Stored 1; Kind "tea"; StateMachine 2 ]

    Assert.Equal<string>([ "Stored"; "Kind"; "StateMachine" ], messages |> List.map _.GetType().Name)
    Assert.Equal(("till", 3, true, 2, 3), ((Machine.create "till").Name, Key.read "tea", Phase.on, shops, letters))

[<Fact>]
let ``Ferp.FSharp gains no name that could hide a program's own`` () =
    let released = SurfaceTests.listed "Ferp.FSharp" "PublicAPI.Shipped.txt" |> Set

    typeof<FxBuilder>.Assembly.GetExportedTypes()
    |> Seq.filter (fun owner -> owner.Namespace = "Ferp.FSharp")
    |> Seq.map SurfaceTests.show
    |> Seq.filter (released.Contains >> not)
    |> List.ofSeq
    |> Rig.equal [ "Outbox" ]
