/// The analyzer that guards the C# packages' public surfaces does not run on F#.
module Ferp.Tests.FSharp.SurfaceTests

open System
open System.IO
open System.Reflection
open Xunit
open Ferp.FSharp

let rec show (shown: Type) : string =
    let arguments = shown.GetGenericArguments() |> Array.map show

    match shown.Name.Split('`')[0] with
    | name when shown.IsGenericParameter -> $"'{name}"
    | "FSharpFunc" -> $"({arguments[0]} -> {arguments[1]})"
    | "Tuple" -> $"""({String.concat " * " arguments})"""
    | name when arguments.Length > 0 -> $"""{name}<{String.concat ", " arguments}>"""
    | name -> name

let declared =
    BindingFlags.Public
    ||| BindingFlags.Static
    ||| BindingFlags.Instance
    ||| BindingFlags.DeclaredOnly

let packages =
    [ typeof<FxBuilder>.Assembly; typeof<Ferp.FSharp.Testing.Search>.Assembly ]

let surface (package: string) =
    [
        for owner in Assembly.Load(package).GetExportedTypes() do
            show owner

            for method in owner.GetMethods declared do
                let parameters =
                    method.GetParameters()
                    |> Array.map (fun p -> $"{p.Name}: {show p.ParameterType}")

                $"""{show owner}.{method.Name}({String.concat ", " parameters}): {show method.ReturnType}"""
    ]
    |> List.sort

let listed (package: string) (file: string) =
    File.ReadAllLines(Path.Combine(AppContext.BaseDirectory, "Listed", package, file))
    |> List.ofArray

/// Lines show types by their short names, so two overloads may share one. Each is taken away once.
let without (taken: string list) (lines: string list) =
    let rest = ResizeArray lines
    taken |> List.iter (rest.Remove >> ignore)
    List.ofSeq rest

[<Theory; InlineData "Ferp.FSharp"; InlineData "Ferp.FSharp.Testing">]
let ``every released member is still there`` (package: string) =
    match listed package "PublicAPI.Shipped.txt" |> without (surface package) with
    | [] -> ()
    | gone -> Assert.Fail $"Released members have changed or gone. Restore them: %A{gone}"

[<Theory; InlineData "Ferp.FSharp"; InlineData "Ferp.FSharp.Testing">]
let ``every new member is listed as unshipped`` (package: string) =
    let approved = listed package "PublicAPI.Unshipped.txt"
    let actual = surface package |> without (listed package "PublicAPI.Shipped.txt")

    if actual <> approved then
        let received = Path.Combine(AppContext.BaseDirectory, $"{package}.Unshipped.txt")
        File.WriteAllLines(received, actual)

        Assert.Fail
            $"Added: %A{without approved actual}\nRemoved: %A{without actual approved}\nIf that is meant, copy {received} to src/{package}/PublicAPI.Unshipped.txt."

[<Fact>]
let ``an app has no property that the App module does not copy`` () =
    typeof<App<int>>.GetProperties(BindingFlags.Instance ||| BindingFlags.Public ||| BindingFlags.NonPublic)
    |> Seq.filter _.CanWrite
    |> Seq.map _.Name
    |> Set
    |> equal (Set [ "Initial"; "InitialEffect"; "Messages"; "Observe"; "Subscribe" ])
