/// What a <c>StoreWatcher</c> is shown.
[<RequireQualifiedAccess>]
module Ferp.FSharp.Watching.Occurrence

open Ferp.FSharp

/// What a step or an effect failed with, if it did.
let failure (occurrence: Ferp.Functional.Watching.Occurrence) : exn option =
    Option.ofObj occurrence.Error |> Option.map Convert.toException
