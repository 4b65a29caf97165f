namespace Ferp.FSharp.Durable

open System
open System.Collections.Generic
open System.Text.Json.Nodes
open Ferp.FSharp

/// How a state is stored: its versions, their migrations, and what runs when it is restored.
[<Sealed>]
type Stored<'State> internal (apply: Ferp.Persistence.PersistenceOptions<'State> -> unit) =
    member internal _.Apply = apply

/// Says how a state is stored. One value serves the host, a kind, the test store and the explorer.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Stored =
    let private add (version: int) (migration: 'T -> 'T) (migrations: IDictionary<int, Func<'T, 'T>>) =
        if not (migrations.TryAdd(version, Func<'T, 'T> migration)) then
            invalidArg (nameof version) $"There are two migrations from version {version}. Give each version one."

    /// Version 1, with no migrations.
    [<GeneralizableValue>]
    let defaults<'State> : Stored<'State> = Stored<'State>(ignore)

    /// Sets any other option, such as <c>MaxBytes</c> or a converter in <c>Json</c>.
    let configure
        (configure: Ferp.Persistence.PersistenceOptions<'State> -> unit)
        (stored: Stored<'State>)
        : Stored<'State> =
        Stored<'State>(fun options ->
            stored.Apply options
            configure options)

    /// Turns the JSON of a state of one version into that of the next, and raises the state's version to that.
    let migrate (version: int) (migration: JsonNode -> JsonNode) (stored: Stored<'State>) : Stored<'State> =
        stored
        |> configure (fun options ->
            add version migration options.Migrations
            options.Version <- max options.Version (version + 1))

    /// The same for stored messages, requests and replies, each of which is the name of its type and its JSON.
    let migrateMessages
        (version: int)
        (migration: string * JsonNode -> string * JsonNode)
        (stored: Stored<'State>)
        : Stored<'State> =
        let migrateOne (message: Ferp.Persistence.StoredMessage) =
            let name, json = migration (message.Type, message.Json)
            Ferp.Persistence.StoredMessage(name, json)

        stored
        |> configure (fun options ->
            add version migrateOne options.MessageMigrations
            options.MessageVersion <- max options.MessageVersion (version + 1))

    /// Applies an action in the first turn of a state that has been restored.
    let onResume (action: 'State -> 'State * Effect) (stored: Stored<'State>) : Stored<'State> =
        stored |> configure (fun options -> options.Resume <- Action.toFunc action)

    /// Sets a storage's options. Give it only the first argument to pass it to a method such as <c>PersistToPostgres</c>.
    let apply (stored: Stored<'State>) (options: Ferp.Persistence.PersistenceOptions<'State>) : unit =
        stored.Apply options

    let internal toAction (stored: Stored<'State>) =
        Action<Ferp.Persistence.PersistenceOptions<'State>>(fun options -> stored.Apply options)
