namespace Ferp.FSharp.Testing

open System.Runtime.CompilerServices
open Ferp.FSharp
open Ferp.FSharp.Durable

/// Reads the world of a schedule, and acts in it. A list is asked for by a union's case, and has that case's fields, oldest first.
/// For a record or a whole union, give a function that returns its argument.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module World =
    let private fields (case: 'Data -> 'T) (all: 'T seq) : 'Data list =
        all |> Seq.choose (Selection.reader case) |> List.ofSeq

    /// The requests that the app has made.
    let made (case: 'Data -> 'Request) (world: World) : 'Data list = fields case (world.Made<'Request>())

    /// The requests that have been carried out, even if the app never heard.
    let served (case: 'Data -> 'Request) (world: World) : 'Data list = fields case (world.Served<'Request>())

    /// The requests that the app is waiting for.
    let inFlight (case: 'Data -> 'Request) (world: World) : 'Data list =
        fields case (world.InFlight<'Request>())

    /// The messages and events that the app has been given, even those that a crash has lost.
    let received (case: 'Data -> 'Msg) (world: World) : 'Data list = fields case (world.Received<'Msg>())

    /// The messages whose senders heard that they were applied.
    let acknowledged (case: 'Data -> 'Msg) (world: World) : 'Data list =
        fields case (world.Acknowledged<'Msg>())

    /// The messages that have been replied to, each with its reply.
    let replies (case: 'Data -> 'Msg) (world: World) : ('Data * 'Reply) list =
        let read = Selection.reader case

        [
            for struct (message, reply) in List.ofSeq (world.Replies<'Msg, 'Reply>()) do
                match read message with
                | Some data -> data, reply
                | None -> ()
        ]

    /// The feeds that are running.
    let feeds (case: 'Data -> 'Feed) (world: World) : 'Data list = fields case (world.Feeds<'Feed>())

    /// The subscriptions that are running.
    let subscriptions (world: World) : Sub list = List.ofSeq world.Subscriptions

    /// The memory of a fake service. A schedule has one of each type, which the function makes when it is first asked for.
    let fake (create: unit -> 'T) (world: World) : 'T =
        let kept = world.Fake<StrongBox<'T option>>()

        match kept.Value with
        | Some made -> made
        | None ->
            let made = create ()
            kept.Value <- Some made
            made

    /// Lets the explorer choose. A story prefers the first option.
    let choose (options: 'T list) (world: World) : 'T = world.Choose<'T>(Array.ofList options)

    /// Sends the app a message, which arrives at any later moment.
    let send (message: 'Msg) (world: World) : unit =
        // This refuses a function, None and (), as it does in an app.
        Effect.send message |> ignore
        world.Send(nonNull (box message))

    /// Has the app run an effect, at any later moment.
    let run (effect: Effect) (world: World) : unit = world.Run effect

    /// Sends a key a message, which arrives at any later moment.
    let sendTo (kind: Kind<'State, 'Msg>) (key: string) (message: 'Msg) (world: World) : unit =
        world.Send<'State, 'Msg>(kind, key, message)

    /// Like <c>sendTo</c>, with an id, so that a repeat is not applied.
    let sendOnceTo (kind: Kind<'State, 'Msg>) (key: string) (id: string) (message: 'Msg) (world: World) : unit =
        world.Send<'State, 'Msg>(kind, key, message, id)

/// Gives a rule the states of keys.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module KeyStates =
    /// One key's state. A key that has been sent nothing has its app's first state.
    let get (kind: Kind<'State, 'Msg>) (key: string) (keys: KeyStates) : 'State = keys.Get(kind, key)

    /// The states of a kind's keys that have been sent something.
    let all (kind: Kind<'State, 'Msg>) (keys: KeyStates) : Map<string, 'State> =
        Map [ for entry in keys.All kind -> entry.Key, entry.Value ]
