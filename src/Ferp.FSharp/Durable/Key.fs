namespace Ferp.FSharp.Durable

open System
open System.Collections.Generic
open Ferp.FSharp

/// One stored turn of a key.
[<RequireQualifiedAccess>]
type StoredTurn<'State, 'Msg> =
    {
        /// When it was stored.
        At: DateTimeOffset
        /// The name of the message or the action that it began with.
        Name: string
        /// That message, unless it began with an action or today's types cannot read it.
        Message: 'Msg option
        /// The key, the deadline or the outbox that it came from.
        From: string option
        /// The state after it.
        State: 'State
        /// The trace that it was a part of.
        TraceId: string option
    }

/// Uses one key. A call that is cancelled or raises <c>StorageException</c> may have been applied, so give it an id to send it again.
[<RequireQualifiedAccess>]
module Key =
    /// Applies a message, and gives the state once its turn is stored.
    let send (message: 'Msg) (key: KeyedStore<'State, 'Msg>) : Async<'State> =
        Await.task (fun cancel -> key.SendAsync(message, null, cancel).AsTask())

    /// Like <c>send</c>, but a repeat of the id is not applied, and gives the current state.
    let sendOnce (id: string) (message: 'Msg) (key: KeyedStore<'State, 'Msg>) : Async<'State> =
        Await.task (fun cancel -> key.SendAsync(message, id, cancel).AsTask())

    let private askWith (id: string | null) (message: 'Msg) (key: KeyedStore<'State, 'Msg>) : Async<'Reply> =
        Await.task (fun cancel -> key.AskAsync<'Reply>(message, id, cancel).AsTask())

    /// Applies a message, and gives the first reply that follows from it.
    let ask (message: 'Msg) (key: KeyedStore<'State, 'Msg>) : Async<'Reply> = askWith null message key

    /// Like <c>ask</c>, but a repeat of the id is not applied, and gives the first reply again.
    let askOnce (id: string) (message: 'Msg) (key: KeyedStore<'State, 'Msg>) : Async<'Reply> = askWith id message key

    /// The stored state, or the initial one if there is none. It wakes nothing.
    let read (key: KeyedStore<'State, 'Msg>) : Async<'State> =
        Await.task (fun cancel -> key.ReadAsync(cancel).AsTask())

    /// The stored state, if there is one. It wakes nothing.
    let tryFind (key: KeyedStore<'State, 'Msg>) : Async<'State option> =
        async {
            let! found = Await.task (fun cancel -> key.FindBoxedAsync(cancel).AsTask())
            return found |> Option.ofObj |> Option.map _.Value
        }

    /// The state and then each change, until the host begins to stop.
    let watch (key: KeyedStore<'State, 'Msg>) : IAsyncEnumerable<'State> = key.WatchAsync()

    /// Gives the first state, from the current one on, that meets a condition.
    let waitFor (condition: 'State -> bool) (key: KeyedStore<'State, 'Msg>) : Async<'State> =
        async {
            let found =
                Linq.AsyncEnumerable.Where(key.WatchAsync(), Func<'State, bool> condition)

            match! Await.take 1 found with
            | state :: _ -> return state
            | [] -> return invalidOp $"The host stopped before {key} met the condition."
        }

    /// The turns that <c>Kind.withHistory</c> has kept, oldest first.
    let history (key: KeyedStore<'State, 'Msg>) : Async<StoredTurn<'State, 'Msg> list> =
        // A struct cannot be null, so an absent one is the default under the name of something else.
        let messageOf (turn: Ferp.Persistence.PastTurn<'State, 'Msg>) =
            // F# takes a C# `TMessage?` for a type that cannot be null, and warns.
            #nowarn 3261
            let message = box turn.Message
            #warnon 3261

            match message with
            | null -> None
            | message when
                message.Equals(box Unchecked.defaultof<'Msg>)
                && ValueNames.ofValue message <> turn.Name
                ->
                None
            | message -> Some(unbox<'Msg> message)

        async {
            let! turns = Await.task (fun cancel -> key.HistoryAsync(cancel).AsTask())

            return
                [
                    for turn in turns ->
                        {
                            StoredTurn.At = turn.At
                            StoredTurn.Name = turn.Name
                            StoredTurn.Message = messageOf turn
                            StoredTurn.From = Option.ofObj turn.From
                            StoredTurn.State = turn.State
                            StoredTurn.TraceId = Option.ofObj turn.TraceId
                        }
                ]
        }

    /// Cancels the key's work and removes it. What is in its outbox still runs. False if it was not stored.
    let delete (key: KeyedStore<'State, 'Msg>) : Async<bool> =
        Await.task (fun cancel -> key.DeleteAsync cancel)
