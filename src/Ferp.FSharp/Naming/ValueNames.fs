/// What messages, requests, feeds and keys are called: a union's case, or else the type.
module internal Ferp.FSharp.ValueNames

open System
open System.Reflection
open System.Runtime.CompilerServices
open Microsoft.FSharp.Reflection

let private namers = ConditionalWeakTable<Type, Func<obj, string>>()

let private namer (valueType: Type) : obj -> string =
    let anyAccess = BindingFlags.Public ||| BindingFlags.NonPublic

    if FSharpType.IsUnion(valueType, anyAccess) then
        let cases = FSharpType.GetUnionCases(valueType, anyAccess)
        let names = cases |> Array.map _.Name
        let tag = FSharpValue.PreComputeUnionTagReader(cases[0].DeclaringType, anyAccess)
        fun value -> names[tag value]
    elif valueType.IsEnum then
        string
    else
        let name = Ferp.Functional.Names.Of valueType
        fun _ -> name

let ofValue (value: objnull) =
    match value with
    | null -> "None"
    | value -> namers.GetValue(value.GetType(), fun valueType -> Func<_, _>(namer valueType)).Invoke value

/// A key such as <c>("chat", room)</c> or <c>[ "chat"; room ]</c> is called by its first part.
let rec ofKey (key: objnull) =
    match key with
    | :? string as name -> name
    | :? ITuple as parts when parts.Length > 0 -> ofKey parts[0]
    | :? (string list) as (name :: _) -> name
    | _ -> ofValue key
