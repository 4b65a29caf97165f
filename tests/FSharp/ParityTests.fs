/// Holds the F# packages to the C# ones, by the table in Parity.txt.
module Ferp.Tests.FSharp.ParityTests

open System
open System.IO
open System.Reflection
open System.Runtime.CompilerServices
open Xunit
open Ferp.Tests.FSharp.SurfaceTests

type Verdict =
    | Forms of string list
    | Natural
    | NotNeeded

let csharp () =
    [
        for file in Directory.GetFiles(AppContext.BaseDirectory, "Ferp.*.dll") do
            let name = string (Path.GetFileNameWithoutExtension file)

            if not (name.Contains "FSharp") then
                Assembly.Load name
    ]

let isBoilerplate (method: MethodBase) =
    List.contains method.Name [ "Equals"; "GetHashCode"; "ToString"; "Deconstruct"; "<Clone>$" ]
    || method.Name.StartsWith("op_", StringComparison.Ordinal)

let isGenerated (owner: Type) =
    owner.Name.StartsWith '<'
    || (string owner.Namespace).StartsWith("OrleansCodeGen", StringComparison.Ordinal)

let typeName (owner: Type) = owner.Name.Split('`')[0]

/// Each public member as `Type.Member`, with its overloads or accessors. A constructor is `new`.
let membersOf (assemblies: Assembly list) : Map<string, MethodBase list> =
    [
        for assembly in assemblies do
            for owner in assembly.GetExportedTypes() do
                if not (isGenerated owner) then
                    for method in owner.GetMethods declared do
                        let name =
                            if method.IsSpecialName then
                                method.Name.Substring(method.Name.IndexOf '_' + 1)
                            else
                                method.Name

                        if not (isBoilerplate method) then
                            $"{typeName owner}.{name}", method :> MethodBase

                    for constructor in owner.GetConstructors() do
                        $"{typeName owner}.new", constructor :> MethodBase
    ]
    |> List.groupBy fst
    |> List.map (fun (name, overloads) -> name, List.map snd overloads)
    |> Map

let rec partsOf (whole: Type) : Type list =
    match whole.GetElementType() with
    | null -> whole :: List.collect partsOf (List.ofArray whole.GenericTypeArguments)
    | element -> partsOf element

let parametersOf (method: MethodBase) =
    [
        for parameter in method.GetParameters() do
            yield! partsOf parameter.ParameterType
    ]

let typesOf (method: MethodBase) =
    match method with
    | :? MethodInfo as method -> partsOf method.ReturnType @ parametersOf method
    | _ -> parametersOf method

let isLanguageExt (part: Type) =
    part.Assembly = typeof<LanguageExt.Unit>.Assembly

let isStructTuple (part: Type) =
    part.IsValueType && typeof<ITuple>.IsAssignableFrom part

/// Why F# cannot call a method as it is. A lambda becomes a plain delegate by itself.
let obstacle (method: MethodBase) =
    let isInferred (argument: Type) =
        List.contains argument (parametersOf method)

    if List.exists isLanguageExt (typesOf method) then
        Some "has a LanguageExt type"
    elif List.exists isStructTuple (typesOf method) then
        Some "has a struct tuple"
    elif
        method.IsGenericMethod
        && not (Array.forall isInferred (method.GetGenericArguments()))
    then
        Some "needs a type argument"
    else
        None

let parse (lines: string seq) : (string * Verdict) list =
    [
        for line in lines do
            if line <> "" && not (line.StartsWith '#') then
                let at = line.IndexOfAny [| '='; '~'; '!' |]

                let words (text: string) =
                    text.Split(' ', StringSplitOptions.RemoveEmptyEntries) |> List.ofArray

                if at < 0 || List.isEmpty (words (line.Substring(at + 1))) then
                    failwith $"This row has no form and no reason: {line}"

                let verdict =
                    match line[at] with
                    | '=' -> Forms(words (line.Substring(at + 1)))
                    | '~' -> Natural
                    | _ -> NotNeeded

                for name in words (line.Substring(0, at)) do
                    name, verdict
    ]

let problems (rows: (string * Verdict) list) =
    let members = membersOf (csharp ())
    let table = Map rows
    let wildcard (name: string) = name.Split('.')[0] + ".*"

    let forms =
        [
            for name in (membersOf packages).Keys do
                name.Replace("Module.", ".")

            // F# cannot declare this interface, so the core does.
            yield! members.Keys |> Seq.filter _.StartsWith("IReportsFailure.")
        ]
        |> Set

    [
        for KeyValue(name, overloads) in members do
            match table.TryFind name |> Option.orElse (table.TryFind(wildcard name)) with
            | None -> $"{name} has no row."
            | Some NotNeeded -> ()
            | Some Natural ->
                for why in overloads |> List.choose obstacle |> List.distinct do
                    $"{name} {why}, so it needs an F# form."
            | Some(Forms named) ->
                for form in named do
                    if not (forms.Contains form) then
                        $"{name} has the form {form}, which does not exist."

        for (name, verdict) in rows do
            let isWildcard = name.EndsWith '*' && not verdict.IsForms

            if
                not (
                    members.ContainsKey name
                    || isWildcard && Seq.exists (wildcard >> (=) name) members.Keys
                )
            then
                $"The row for {name} fits no member."
    ]

let rows () =
    parse (File.ReadAllLines(Path.Combine(AppContext.BaseDirectory, "Parity.txt")))

[<Fact>]
let ``every C# member has an F# form, or needs none`` () =
    match problems (rows ()) with
    | [] -> ()
    | found ->
        Assert.Fail $"""Give these an F# form, and mend tests/FSharp/Parity.txt:{"\n"}{String.concat "\n" found}"""

[<Fact>]
let ``a missing row, a missing form and a false claim are each found`` () =
    let changed =
        [ "Kind.Tell"; "Kind.Tags"; "World.Made"; "Store.Dispatch"; "Explorer.MayDrop" ]

    let found =
        problems (
            (rows () |> List.filter (fun (name, _) -> not (List.contains name changed)))
            @ parse
                [
                    "Kind.Tags = Kind.withLabels"
                    "World.Made Store.Dispatch Explorer.MayDrop Kind.Gone ~ plain"
                ]
        )

    found
    |> List.except (problems (rows ()))
    |> equal
        [
            "Explorer.MayDrop needs a type argument, so it needs an F# form."
            "Kind.Tags has the form Kind.withLabels, which does not exist."
            "Kind.Tell has no row."
            "Store.Dispatch has a struct tuple, so it needs an F# form."
            "World.Made has a LanguageExt type, so it needs an F# form."
            "The row for Kind.Gone fits no member."
        ]

[<Fact>]
let ``only the two converters of actions show a delegate, a struct tuple or a LanguageExt type`` () =
    let isForeign (part: Type) =
        isLanguageExt part
        || isStructTuple part
        || typeof<Delegate>.IsAssignableFrom part

    membersOf packages
    |> Map.filter (fun _ overloads -> overloads |> List.collect typesOf |> List.exists isForeign)
    |> Map.keys
    |> List.ofSeq
    |> equal [ "Action.ofFunc"; "Action.toFunc" ]

[<Fact>]
let ``an app does not need the testing packages`` () =
    let needed =
        File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "FSharpSample.deps.json"))

    Assert.Contains("Ferp.FSharp", needed)
    Assert.DoesNotContain("FsCheck", needed)
