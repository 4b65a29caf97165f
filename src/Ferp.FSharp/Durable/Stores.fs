namespace Ferp.FSharp.Durable

open System
open Ferp.FSharp

/// Finds keys. Listing and counting read an index, and wake no key. A tag of <c>None</c> means every key of the kind.
[<RequireQualifiedAccess>]
module Stores =
    /// One key of a kind.
    let key (kind: Kind<'State, 'Msg>) (key: string) (stores: IStores) : KeyedStore<'State, 'Msg> =
        stores.GetStore(kind, key)

    /// Up to so many keys with their states, in order of key. For the next page, give the last key of this one.
    let page
        (kind: Kind<'State, 'Msg>)
        (tag: string option)
        (after: string option)
        (size: int)
        (stores: IStores)
        : Async<(string * 'State) list> =
        if size < 1 then
            invalidArg (nameof size) $"A page must have room for at least one key, but the size is {size}."

        async {
            let! found =
                Await.take size (stores.ListAsync(kind, Option.toObj tag, Option.toObj after))

            return found |> List.map (fun entry -> entry.Key, entry.Value)
        }

    /// All the keys with their states, in order of key. They are all held in memory, so use <c>page</c> for many.
    let list (kind: Kind<'State, 'Msg>) (tag: string option) (stores: IStores) : Async<(string * 'State) list> =
        page kind tag None Int32.MaxValue stores

    /// How many keys there are.
    let count (kind: Kind<'State, 'Msg>) (tag: string option) (stores: IStores) : Async<int64> =
        Await.task (fun cancel -> stores.CountAsync(kind, Option.toObj tag, cancel).AsTask())

    /// Writes a backup of the SQLite file to a new file, while the keys carry on.
    let backUp (path: string) (stores: IStores) : Async<unit> =
        Await.unitTask (fun cancel -> stores.BackUpAsync(path, cancel))

    /// Tries to read all that is stored, and gives what this program cannot. It writes nothing, and needs no started host.
    let check (stores: IStores) : Async<StuckItem list> =
        async.Delay(fun () -> Await.take Int32.MaxValue (stores.CheckAsync()))

/// Lists the work that cannot go on, and tries it again or drops it.
[<RequireQualifiedAccess>]
module StuckWork =
    /// All that is stuck, in keys and in single durable stores.
    let list (stuck: IStuckWork) : Async<StuckItem list> =
        async.Delay(fun () -> Await.take Int32.MaxValue (stuck.ListAsync()))

    /// Tries an item again. False if it is no longer stuck.
    let retry (id: string) (stuck: IStuckWork) : Async<bool> =
        Await.task (fun cancel -> stuck.RetryAsync(id, cancel))

    /// Drops an item. For a key that cannot be loaded, that deletes the key. False if it is no longer stuck.
    let discard (id: string) (stuck: IStuckWork) : Async<bool> =
        Await.task (fun cancel -> stuck.DiscardAsync(id, cancel))
