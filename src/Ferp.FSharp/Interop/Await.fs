/// Between tasks and asyncs, keeping the cancellation token and the exception as they are.
module internal Ferp.FSharp.Await

open System
open System.Threading
open System.Threading.Tasks

/// Runs on the caller's thread up to its first wait, as a task does.
let toTask (work: Async<'T>) (cancel: CancellationToken) =
    Async.StartImmediateAsTask(work, cancel)

let task (start: CancellationToken -> Task<'T>) : Async<'T> =
    async {
        let! cancel = Async.CancellationToken
        let running = start cancel

        try
            return! Async.AwaitTask running
        with :? AggregateException ->
            return running.GetAwaiter().GetResult()
    }

let withUnit (work: Task) = backgroundTask { do! work }

let unitTask (start: CancellationToken -> Task) : Async<unit> = task (start >> withUnit)

/// A source that is written as an async, in the form of one that is written as a task.
let source (run: ('Event -> Async<bool>) -> Async<unit>) (emit: 'Event -> Task<bool>) cancel =
    toTask (run (fun event -> task (fun _ -> emit event))) cancel

/// The first items of a stream.
let take (count: int) (stream: Collections.Generic.IAsyncEnumerable<'T>) : Async<'T list> =
    async {
        let first = Linq.AsyncEnumerable.Take(stream, count)

        let! items =
            task (fun cancel -> Linq.AsyncEnumerable.ToListAsync(first, cancel).AsTask())

        return List.ofSeq items
    }
