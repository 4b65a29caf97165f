namespace Ferp.FSharp.Durable

open System
open System.Reflection
open Ferp.FSharp

/// Makes kinds. Bind one once, at the top of a module. <c>App.forKind</c> tells F# its types.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Kind =
    /// A kind's properties can be set only as it is made, and its options cannot be read back, so it is cloned.
    let private copyWith (property: string) (value: objnull) (kind: Kind<'State, 'Msg>) : Kind<'State, 'Msg> =
        let clone =
            typeof<obj>.GetMethod("MemberwiseClone", BindingFlags.Instance ||| BindingFlags.NonPublic)

        let copy = (nonNull clone).Invoke(kind, null)
        (nonNull (kind.GetType().GetProperty property)).SetValue(copy, value)
        unbox<Kind<'State, 'Msg>> copy

    /// A kind with the name that its keys are stored under, and migrations or other options for their states.
    let createWith (stored: Stored<'State>) (name: string) : Kind<'State, 'Msg> =
        Ferp.Persistence.Kind<'State, 'Msg>(name, Stored.toAction stored)

    /// A kind with the name that its keys are stored under.
    let create (name: string) : Kind<'State, 'Msg> = createWith Stored.defaults name

    /// This kind, with the function that says what a key can be listed and counted by.
    let withTags (tags: 'State -> string list) (kind: Kind<'State, 'Msg>) : Kind<'State, 'Msg> =
        kind
        |> copyWith (nameof kind.Tags) (box (Func<'State, string seq>(fun state -> tags state)))

    /// This kind, with the function that says how long after its last change a finished key is deleted. <c>None</c> keeps it.
    let keepFor (time: 'State -> TimeSpan option) (kind: Kind<'State, 'Msg>) : Kind<'State, 'Msg> =
        let keep =
            Func<'State, Nullable<TimeSpan>>(fun state -> Option.toNullable (time state))

        kind |> copyWith (nameof kind.KeepFor) (box keep)

    /// This kind, keeping each key's last turns, up to a number and an age.
    let withHistory (turns: int) (age: TimeSpan) (kind: Kind<'State, 'Msg>) : Kind<'State, 'Msg> =
        kind
        |> copyWith (nameof kind.History) (box (Ferp.Persistence.HistoryLimits(turns, age)))

    /// This kind, raising <c>IdReusedException</c> when an id comes again with another message.
    let refuseReusedIds (kind: Kind<'State, 'Msg>) : Kind<'State, 'Msg> =
        kind |> copyWith (nameof kind.RefusesReusedIds) (box true)

    /// Sends a message to a key through the outbox: exactly once, and in order for one sender and one receiver.
    let tell (kind: Kind<'State, 'Msg>) (key: string) (message: 'Msg) : Effect = kind.Tell(key, message)

    /// An app with its type of message, as the hosts of keys take it.
    let internal typed (kind: Kind<'State, 'Msg>) (app: App<'State>) : Ferp.Functional.App<'State, 'Msg> =
        match app.Messages with
        | null -> invalidOp $"The app of the kind '{kind.Name}' has no update function. Give it one with App.forKind."
        | messages ->
            Ferp.Functional.App<'State, 'Msg>(
                app.Initial,
                app.InitialEffect,
                Func<'Msg, 'State, struct ('State * Effect)>(fun message state ->
                    messages.Apply(nonNull (box message), state)),
                Subscribe = app.Subscribe,
                Observe = app.Observe
            )
