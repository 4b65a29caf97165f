/// Recovers the name that a person wrote for a function. The compiler passes a function as a closure, which it names for
/// the place where it is used. That closure either calls the function or, if it is small, holds a copy of its body.
module internal Ferp.FSharp.FunctionNames

open System
open System.Reflection
open System.Runtime.CompilerServices
open Ferp.FSharp.Instructions

let private declared =
    BindingFlags.Public ||| BindingFlags.NonPublic ||| BindingFlags.DeclaredOnly

let private isLibrary (assembly: Assembly) =
    assembly = typeof<obj>.Assembly || assembly = typeof<unit>.Assembly

/// The function that a closure hands its argument on to.
let private callee (invoke: MethodInfo) body =
    match List.rev body with
    | Call token :: LastArgument :: _ ->
        match invoke.Module.ResolveMethod(token, (nonNull invoke.DeclaringType).GenericTypeArguments, null) with
        | :? MethodInfo as method when not (isLibrary method.Module.Assembly) && method.Name <> "Invoke" ->
            Some method.Name
        | _ -> None
    | _ -> None

let private functionsByModule = ConditionalWeakTable<Module, MethodInfo[]>()

let private functionsIn (owner: Module) =
    let types =
        try
            owner.GetTypes()
        with :? ReflectionTypeLoadException as partial ->
            Array.choose Option.ofObj partial.Types

    types
    |> Array.filter (fun owner -> owner.IsAbstract && owner.IsSealed)
    |> Array.collect _.GetMethods(declared ||| BindingFlags.Static)

/// The one function whose body a closure holds a copy of, with constants or captured variables for its earlier parameters.
let private inlined (invoke: MethodInfo) (body: Instruction list) =
    let lastParameter (method: MethodInfo) =
        method.GetParameters() |> Array.tryLast |> Option.map _.ParameterType

    let fits original copy =
        match original, copy with
        | Given, Constant _ -> true
        | _ -> original = copy

    let isOriginal (method: MethodInfo) =
        method.ReturnType = invoke.ReturnType
        && lastParameter method = lastParameter invoke
        && (let original = ofMethod method in original.Length = body.Length && List.forall2 fits original body)

    functionsByModule.GetValue(invoke.Module, fun owner -> functionsIn owner)
    |> Array.filter isOriginal
    |> Array.groupBy _.GetParameters().Length
    |> Array.sortBy fst
    |> Array.tryHead
    |> Option.bind (snd >> Array.map _.Name >> Array.distinct >> Array.tryExactlyOne)

/// A closure is called <c>binding@line</c>, unless the compiler had no binding to name it for.
let private binding (closure: Type) =
    let name = closure.Name.Split('@')[0]

    match closure.DeclaringType with
    | NonNull owner when
        name = "clo"
        || name = "Invoke"
        || name.StartsWith '-'
        || name.Contains " at line "
        ->
        owner.Name.TrimStart '$'
    | _ -> name

let private ofClosure (closure: Type) =
    closure.GetMethods(declared ||| BindingFlags.Instance)
    |> Array.tryFind (fun method -> method.Name = "Invoke")
    |> Option.bind (fun invoke ->
        match ofMethod invoke with
        | [] -> None
        | body -> callee invoke body |> Option.orElseWith (fun () -> inlined invoke body))
    |> Option.map (fun name -> name.Split('@')[0])
    |> Option.defaultWith (fun () -> binding closure)

let private known = ConditionalWeakTable<Type, string>()

/// Whether a value is an F# function.
let isFunction (value: obj) =
    let rec derives (candidate: Type | null) =
        match candidate with
        | null -> false
        | candidate ->
            (candidate.IsGenericType
             && candidate.GetGenericTypeDefinition() = typedefof<obj -> obj>)
            || derives candidate.BaseType

    derives (value.GetType())

/// The name of an F# function.
let rec ofFunction (f: obj) : string =
    let closure = f.GetType()

    if isLibrary closure.Assembly then
        // FSharp.Core holds a partly applied function in a closure of its own, called Invoke.
        closure.GetFields(declared ||| BindingFlags.Instance)
        |> Array.choose (fun field -> field.GetValue f |> Option.ofObj)
        |> Array.tryFind isFunction
        |> Option.map ofFunction
        |> Option.defaultValue "function"
    else
        known.GetValue(closure, fun closure -> ofClosure closure)
