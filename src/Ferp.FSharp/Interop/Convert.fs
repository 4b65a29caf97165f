/// F# values in the forms that the core takes.
module internal Ferp.FSharp.Convert

open System
open LanguageExt.Common

/// A function for the core to call. It is named for, and equal by, the user's own function, however often that is wrapped.
type Adapter<'A, 'B>(user: obj, invoke: 'A -> 'B) =
    inherit Ferp.Functional.FunctionWrapper<'A, 'B>()

    member _.User = user
    override _.Inner = user
    override _.Name = FunctionNames.ofFunction user

    // Each use of one F# function is a closure of a different class, so code cannot tell two functions apart.
    override _.Origin = typeof<Adapter<'A, 'B>>
    override _.Invoke argument = invoke argument
    override _.GetHashCode() = LanguagePrimitives.PhysicalHash user

    override _.Equals other =
        match other with
        | :? Adapter<'A, 'B> as other -> obj.ReferenceEquals(user, other.User)
        | _ -> false

let adapt (user: 'X -> 'Y) (invoke: 'A -> 'B) : Func<'A, 'B> =
    Adapter(nonNull (box user), invoke).ToDelegate()

let func (f: 'A -> 'B) = adapt f f

let subscriptions (subscribe: 'State -> Sub list) : Func<'State, (Sub | null) seq> =
    adapt subscribe (fun state -> unbox (subscribe state))

let step (state: 'State, effect: Effect) = struct (state, effect)

let update (update: 'Msg -> 'State -> 'State * Effect) =
    Func<'Msg, 'State, struct ('State * Effect)>(fun message state -> step (update message state))

[<Struct>]
type private Structural<'Key> =
    | Structural of 'Key

    override this.ToString() =
        let (Structural key) = this in $"%A{key}"

/// A key that compares as F# compares it. .NET takes <c>None</c> and <c>()</c> for null, and compares arrays by reference.
let key (key: 'Key when 'Key: equality) : obj =
    match box key with
    | null
    | :? Array -> Structural key
    | :? Runtime.CompilerServices.ITuple when not typeof<'Key>.IsValueType -> Structural key
    | plain -> plain

/// An error as an exception that a pattern can match. The core's timeout is a <c>TimeoutException</c>.
let toException (error: Error) : exn =
    Ferp.Functional.CatchableErrors.ToException error

let onError (handler: exn -> 'T) : Func<Error, 'T> = adapt handler (toException >> handler)

let schedule (delays: TimeSpan seq) =
    let durations: LanguageExt.Duration seq =
        delays |> Seq.map LanguageExt.Duration.op_Implicit

    LanguageExt.Schedule.TimeSeries(LanguageExt.Seq<LanguageExt.Duration> durations)
