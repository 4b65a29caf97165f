namespace Ferp.FSharp

open System
open Ferp.Functional

/// A C# action as an F# function. It can be turned back, so that it keeps its name.
type internal DelegateAction<'State>(action: Func<'State, struct ('State * Eff)>) =
    inherit FSharpFunc<'State, 'State * Eff>()

    member _.Delegate = action

    override _.Invoke state =
        let struct (next, effect) = action.Invoke state
        next, effect

/// An action is a plain function: <c>'State -> 'State * Effect</c>.
[<RequireQualifiedAccess>]
module Action =
    /// An action that was written in C#, such as a state machine's <c>Fire</c>, under the same name.
    let ofFunc (action: Func<'State, struct ('State * Effect)>) : 'State -> 'State * Effect =
        ArgumentNullException.ThrowIfNull(action, nameof action)
        // Any more direct conversion makes the compiler wrap it in a closure, which would lose its name.
        box (DelegateAction action) |> unbox<'State -> 'State * Effect>

    /// An action for an API that was written in C#, under the same name.
    let toFunc (action: 'State -> 'State * Effect) : Func<'State, struct ('State * Effect)> =
        match box action with
        | :? DelegateAction<'State> as wrapped -> wrapped.Delegate
        | _ -> Convert.adapt action (fun state -> Convert.step (action state))

    /// The same action under an alias, which steps, faults and spans show in place of its own name.
    let named (name: string) (action: 'State -> 'State * Effect) : 'State -> 'State * Effect =
        ofFunc ((toFunc action).Named name)
