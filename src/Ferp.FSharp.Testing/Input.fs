namespace Ferp.FSharp.Testing

open System
open FsCheck
open Ferp.FSharp
open Ferp.FSharp.Durable

[<NoEquality; NoComparison>]
type internal InputLimits<'State> =
    {
        Condition: ('State -> bool) option
        Times: int
        Id: string option
        IsFair: bool
    }

/// Something that the outside may do at any moment.
[<Sealed>]
type Input<'State>
    internal
    (limits: InputLimits<'State>, takes: string list, add: InputLimits<'State> -> Explorer<'State> -> Explorer<'State>)
    =
    member internal _.Limited(limit: string, change: InputLimits<'State> -> InputLimits<'State>) =
        if limit <> "fair" && not (List.contains limit takes) then
            invalidArg
                "input"
                $"""This sort of input cannot have Input.{limit}. It can have: {String.concat ", " ("fair" :: takes)}."""

        Input<'State>(change limits, takes, add)

    member internal _.AddTo(explorer: Explorer<'State>) =
        let added = add limits explorer
        if limits.IsFair then added.Fair() else added

/// Makes inputs for <c>Explore.inputs</c>. A list is tried in full by an exhaustive search, and a generator is only sampled.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Input =
    let private taking (takes: string list) (add: InputLimits<'State> -> Explorer<'State> -> Explorer<'State>) =
        let none: InputLimits<'State> =
            {
                Condition = None
                Times = Int32.MaxValue
                Id = None
                IsFair = false
            }

        Input<'State>(none, takes, add)

    let private create (add: InputLimits<'State> -> Explorer<'State> -> Explorer<'State>) =
        taking [ "times"; "onlyWhen" ] add

    let private guard (limits: InputLimits<'State>) : Func<'State, bool> | null =
        match limits.Condition with
        | Some condition -> Func<'State, bool> condition
        | None -> null

    let private listing (limits: InputLimits<'State>) (list: 'State -> World -> 'T list) =
        Func<'State, World, 'T seq>(fun state world ->
            match limits.Condition with
            | Some condition when not (condition state) -> Seq.empty
            | _ -> List.toSeq (list state world))

    let private actions (action: 'T -> 'State -> 'State * Effect) =
        Convert.adapt action (fun (argument: 'T) -> Action.toFunc (action argument))

    /// Sends a message.
    let send (message: 'Msg) : Input<'State> =
        // This refuses a function, None and (), as it does in an app.
        Effect.send message |> ignore
        let sent: obj = nonNull (box message)
        create (fun limits explorer -> explorer.Send(sent, guard limits, limits.Times))

    /// Sends any of the messages that a function lists.
    let sendAny (messages: 'State -> World -> 'Msg list) : Input<'State> =
        create (fun limits explorer -> explorer.SendAny<'Msg>(listing limits messages, limits.Times))

    /// Sends messages from a generator, which may depend on the state.
    let sendGen (messages: 'State -> Gen<'Msg>) : Input<'State> =
        create (fun limits explorer ->
            explorer.Send<'Msg>(Func<'State, Gen<'Msg>> messages, guard limits, limits.Times))

    /// Applies an action.
    let dispatch (action: 'State -> 'State * Effect) : Input<'State> =
        create (fun limits explorer -> explorer.Dispatch(Action.toFunc action, guard limits, limits.Times))

    /// Applies an action for any of the arguments that a function lists.
    let dispatchAny (action: 'T -> 'State -> 'State * Effect) (arguments: 'State -> World -> 'T list) : Input<'State> =
        create (fun limits explorer ->
            explorer.DispatchForAny<'T>(listing limits arguments, actions action, limits.Times))

    /// Applies an action for arguments from a generator, which may depend on the state.
    let dispatchGen (action: 'T -> 'State -> 'State * Effect) (arguments: 'State -> Gen<'T>) : Input<'State> =
        create (fun limits explorer ->
            explorer.Dispatch<'T>(Func<'State, Gen<'T>> arguments, actions action, guard limits, limits.Times))

    /// Runs an effect, such as a message for a child.
    let run (effect: Effect) : Input<'State> =
        create (fun limits explorer -> explorer.Run(effect, guard limits, limits.Times))

    /// Sends a key a message.
    let sendTo (kind: Kind<'State, 'Msg>) (key: string) (message: 'Msg) : Input<KeyStates> =
        taking [ "times"; "onlyWhen"; "withId" ] (fun limits explorer ->
            Ferp.Testing.KeyExplorer.Send<'State, 'Msg>(
                explorer,
                kind,
                key,
                message,
                Option.toObj limits.Id,
                guard limits,
                limits.Times
            ))

    /// Sends any of the messages that a function lists, each to its key.
    let sendAnyTo (kind: Kind<'State, 'Msg>) (messages: KeyStates -> World -> (string * 'Msg) list) : Input<KeyStates> =
        let pairs keys world =
            [ for (key, message) in messages keys world -> struct (key, message) ]

        create (fun limits explorer ->
            Ferp.Testing.KeyExplorer.SendAny<'State, 'Msg>(explorer, kind, listing limits pairs, limits.Times))

    /// Sends a key messages from a generator.
    let sendGenTo (kind: Kind<'State, 'Msg>) (key: string) (messages: Gen<'Msg>) : Input<KeyStates> =
        create (fun limits explorer ->
            Ferp.Testing.KeyExplorer.Send<'State, 'Msg, 'Msg>(
                explorer,
                kind,
                key,
                messages,
                guard limits,
                limits.Times
            ))

    /// Raises an event of a running feed. The function runs once for each event, and may act in the world.
    let emit (events: 'Feed -> World -> Gen<'Event> when 'Feed :> IFeed<'Event>) : Input<'State> =
        Selection.requireKnown typeof<'Feed>
        taking [] (fun _ explorer -> explorer.Emit<'Feed, 'Event>(Func<'Feed, World, Gen<'Event>> events))

    /// Raises an event of the running subscription of a name.
    let emitNamed (name: string) (events: Gen<'Event>) : Input<'State> =
        taking [] (fun _ explorer -> explorer.Emit<'Event>(events, name))

    /// Lets the world take a step of its own, such as a lease that lapses, whenever that is possible.
    let happen (name: string) (possible: World -> bool) (act: World -> unit) : Input<'State> =
        taking [ "times" ] (fun limits explorer ->
            explorer.MayHappen(name, Action<World> act, Func<World, bool> possible, limits.Times))

    /// At most so many times in a schedule.
    let times (count: int) (input: Input<'State>) : Input<'State> =
        input.Limited("times", fun limits -> { limits with Times = count })

    /// Only in some states. Leave it out if a caller could be acting on an older state.
    let onlyWhen (condition: 'State -> bool) (input: Input<'State>) : Input<'State> =
        let both (limits: InputLimits<'State>) (state: 'State) =
            condition state
            && limits.Condition |> Option.forall (fun earlier -> earlier state)

        input.Limited(
            "onlyWhen",
            fun limits ->
                { limits with
                    Condition = Some(both limits)
                }
        )

    /// Gives <c>sendTo</c> an id. Each sending is then a repeat, and a caller that is left in doubt sends again.
    let withId (id: string) (input: Input<KeyStates>) : Input<KeyStates> =
        input.Limited("withId", fun limits -> { limits with Id = Some id })

    /// It keeps coming while <c>Explore.eventually</c> waits, as heartbeats do.
    let fair (input: Input<'State>) : Input<'State> =
        input.Limited("fair", fun limits -> { limits with IsFair = true })
