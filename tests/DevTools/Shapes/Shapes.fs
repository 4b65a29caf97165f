/// Values as the F# compiler lays them out, for the inspector to read.
module Shapes

open Ferp.Functional

type Shape =
    | Dot
    | Circle of radius: int
    | Pair of int * string
    | Tagged of string

[<Struct>]
type Side =
    | Near
    | Far of miles: int

type Drawing =
    {
        Title: string option
        Note: string option
        Shapes: Shape list
    }

type private Hidden = { Depth: int }

type Login =
    {
        User: string
        [<Sensitive>]
        Password: string
    }

[<Sensitive>]
type Token = Token of string

let record () : obj =
    {
        Title = Some "plan"
        Note = None
        Shapes = [ Dot; Circle 2; Pair(1, "a"); Tagged "b" ]
    }

let collections () : obj = (Map [ "a", 1 ], Set [ 2; 1 ], [| 3 |])

let unions () : obj =
    (Near, Far 3, (Ok 1: Result<int, string>), (Error "no": Result<int, string>), ValueSome 4)

let unusual () : obj =
    ({ Depth = 1 }, {| Size = 2 |}, (fun x -> x + 1), Seq.initInfinite id)

let secrets () : obj =
    ({ User = "ann"; Password = "hunter22" }, Token "tok-12345")
