/// The cases of a union, found from a value or from a case's constructor.
module internal Ferp.FSharp.Cases

open System
open System.Reflection
open System.Runtime.CompilerServices
open Microsoft.FSharp.Reflection

let private anyAccess = BindingFlags.Public ||| BindingFlags.NonPublic

/// One case. There is one object for each, so they compare by reference.
[<Sealed>]
type Case(info: UnionCaseInfo) =
    let types = info.GetFields() |> Array.map (fun field -> field.PropertyType)
    let fields = FSharpValue.PreComputeUnionReader(info, anyAccess)

    let dataType, (pack: objnull[] -> objnull) =
        match types with
        | [||] -> typeof<unit>, (fun _ -> null)
        | [| only |] -> only, Array.head
        | _ ->
            let tuple = FSharpType.MakeTupleType types
            let make = FSharpValue.PreComputeTupleConstructor tuple
            tuple, (fun values -> box (make values))

    member _.Name = info.Name
    member _.HasFields = types.Length > 0

    /// The type that its constructor takes.
    member _.DataType = dataType

    member _.DataOf(value: objnull) = pack (fields value)

[<Sealed>]
type Union(union: Type) =
    let cases = FSharpType.GetUnionCases(union, anyAccess) |> Array.map Case
    let tagOf = FSharpValue.PreComputeUnionTagReader(union, anyAccess)

    member _.Cases = cases
    member _.CaseOf(value: objnull) = cases[tagOf value]

let private unions = ConditionalWeakTable<Type, Union>()

let private read (union: Type) =
    if FSharpType.IsUnion(union, anyAccess) then
        Union union
    else
        raise (ArgumentException $"{union.Name} is not a union. Declare one, with a case for each alternative.")

let unionOf (union: Type) : Union =
    unions.GetValue(union, fun union -> read union)

let rec private blank (data: Type) : objnull =
    if FSharpType.IsTuple data then
        box (FSharpValue.MakeTuple(FSharpType.GetTupleElements data |> Array.map blank, data))
    elif data.IsValueType then
        Activator.CreateInstance data
    else
        null

let private notACase (union: Type) : 'T =
    raise (ArgumentException $"This function is not a case of {union.Name}. Give the case itself, without its fields.")

/// What a constructor makes of fields that are all zero or null.
let sample (constructor: 'Data -> 'Union) : objnull =
    let data =
        match blank typeof<'Data> with
        | null -> Unchecked.defaultof<'Data>
        | data -> unbox<'Data> data

    try
        box (constructor data)
    with :? NullReferenceException ->
        notACase typeof<'Union>

/// The case that a constructor makes.
let ofConstructor (constructor: 'Data -> 'Union) : Case =
    let union = unionOf typeof<'Union>

    match sample constructor with
    | null -> notACase typeof<'Union>
    | value ->
        let case = union.CaseOf value

        if case.DataType = typeof<'Data> then
            case
        else
            notACase typeof<'Union>

/// The fields of a value that is known to be of a case.
let dataOf (case: Case) (value: 'Union) : 'Data =
    match case.DataOf(box value) with
    | null -> Unchecked.defaultof<'Data>
    | data -> unbox<'Data> data
