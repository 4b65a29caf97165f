/// Both namespaces are open here, as they would be in a file that uses C# apps.
module Ferp.Tests.FSharp.MixingTests

open Xunit
open Ferp.Functional
open Ferp.FSharp
open CSharpPart

let discount (till: Till) =
    Till(till.Total - 5), Effect.act (Action.ofFunc (Till.Ring 1))

let addTax (till: Till) =
    till,
    fx {
        let! tax = GetTax till.Total
        return Effects.Act(Till.Ring tax)
    }
    |> Effect.ofFx

[<Fact>]
let ``C# and F# actions and requests call each other in one store, under their own names`` () =
    use rig =
        new Rig<_>(App.create (Till 0, Effect.none), fun runners -> runners.With(TaxRunner()))

    Assert.True(rig.Store.Dispatch(Till.RingThen(104, Action.toFunc discount)))
    let till = rig.Store |> Store.settle (Effect.act addTax) |> wait

    equal (110, [ "RingThen"; "discount"; "Ring"; "addTax"; "Ring" ]) (till.Total, rig.Names)

[<Fact>]
let ``a timeout that no F# pattern matches is still a timeout to C#`` () =
    fx {
        try
            return! echo "a" 5 |> Fx.timeout (seconds 1)
        with :? System.FormatException ->
            return "caught"
    }
    |> Till.TimesOut
    |> outcome
    |> equal (Ok true, 1)
