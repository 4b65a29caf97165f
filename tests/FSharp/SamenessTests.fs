module Ferp.Tests.FSharp.SamenessTests

open Ferp.Functional
open LanguageExt
open Xunit

type private Link = { Last: Fin<int>; Ports: int[] }

type private Phase =
    | Idle
    | Linked of Link

[<ReferenceEquality>]
type private Session = { Id: int }

[<CustomEquality; NoComparison>]
type private Entity =
    {
        Key: int
        Cache: string
    }

    override this.GetHashCode() = this.Key

    override this.Equals other =
        match other with
        | :? Entity as other -> this.Key = other.Key
        | _ -> false

let private failed (text: string) = Fin<int>.Fail(Common.Error.New text)

let private linked text port =
    Linked
        {
            Last = failed text
            Ports = [| port |]
        }

[<Fact>]
let ``A change inside a record or a union is seen, and an equal copy is no change`` () =
    Assert.True(Sameness.Unchanged(linked "a" 1, linked "a" 1))
    Assert.False(Sameness.Unchanged(linked "a" 1, linked "b" 1))
    Assert.False(Sameness.Unchanged(linked "a" 1, linked "a" 2))
    Assert.False(Sameness.Unchanged(linked "a" 1, Idle))
    Assert.False(Sameness.Unchanged({| Last = failed "a" |}, {| Last = failed "b" |}))

[<Fact>]
let ``Reference equality and custom equality are respected`` () =
    Assert.False(Sameness.Unchanged({ Id = 1 }, { Id = 1 }))
    Assert.True(Sameness.Unchanged({ Key = 1; Cache = "a" }, { Key = 1; Cache = "b" }))
