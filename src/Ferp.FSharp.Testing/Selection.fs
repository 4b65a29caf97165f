/// The explorer picks requests and messages by type. F# names them by a case's constructor, which stands for the class that
/// the case is compiled to, or by a function that gives back its argument, which stands for the whole type.
module internal Ferp.FSharp.Testing.Selection

open System
open FsCheck
open Ferp.FSharp

let private isWholeType (case: 'Data -> 'T) =
    typeof<'Data> = typeof<'T>
    && (typeof<'T>.IsValueType || isNull (Cases.sample case))

/// A function that ignores its request or its feed leaves F# to choose the marker interface, which would pick nothing.
let requireKnown (subject: Type) : unit =
    if subject.IsInterface then
        raise (
            ArgumentException
                "Nothing tells F# which request or feed this function is for. Match on its case, or give the parameter a type."
        )

/// Gives the fields of a value, if it is of the case.
let reader (case: 'Data -> 'T) : 'T -> 'Data option =
    if isWholeType case then
        fun value -> Some(unbox<'Data>(box value))
    else
        let found = Cases.ofConstructor case
        let union = Cases.unionOf typeof<'T>

        fun value ->
            if obj.ReferenceEquals(union.CaseOf(box value), found) then
                Some(Cases.dataOf found value)
            else
                None

/// The explorer's methods, for a type that is known only at run time.
type ISelected =
    abstract MayFail: Explorer<'State> * Gen<exn> option -> Explorer<'State>
    abstract MayLoseAnswer: Explorer<'State> * Gen<exn> option -> Explorer<'State>
    abstract MayRepeat: Explorer<'State> * int -> Explorer<'State>
    abstract MayDrop: Explorer<'State> -> Explorer<'State>
    abstract InOrder: Explorer<'State> * (objnull -> objnull) -> Explorer<'State>

type private Selected<'T>() =
    interface ISelected with
        member _.MayFail(explorer, failures) =
            explorer.MayFail<'T>(Option.toObj failures)

        member _.MayLoseAnswer(explorer, failures) =
            explorer.MayLoseAnswer<'T>(Option.toObj failures)

        member _.MayRepeat(explorer, times) = explorer.MayRepeat<'T>(times)
        member _.MayDrop explorer = explorer.MayDrop<'T>()

        member _.InOrder(explorer, lane) =
            explorer.InOrder<'T>(Func<'T, objnull>(fun item -> lane (box item)))

let ofType (selected: Type) : ISelected =
    unbox<ISelected>(Activator.CreateInstance(typedefof<Selected<_>>.MakeGenericType selected, true))

/// The case's own type, or else its name.
let tryOfCase (case: 'Data -> 'T) : Result<ISelected, string> =
    if isWholeType case then
        Ok(ofType typeof<'T>)
    else
        let found = Cases.ofConstructor case
        let own = (nonNull (Cases.sample case)).GetType()

        if own <> typeof<'T> || (Cases.unionOf typeof<'T>).Cases.Length = 1 then
            Ok(ofType own)
        else
            Error found.Name

let ofCase (case: 'Data -> 'T) : ISelected =
    match tryOfCase case with
    | Ok selected -> selected
    | Error name ->
        invalidArg
            (nameof case)
            $"F# compiles {name} to the same type as other cases, so the explorer cannot pick it alone. For every case, give (fun (all: {typeof<'T>.Name}) -> all)."
