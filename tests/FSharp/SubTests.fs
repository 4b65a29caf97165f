module Ferp.Tests.FSharp.SubTests

open System
open System.Threading.Channels
open System.Threading.Tasks
open Xunit
open Ferp.FSharp

let subscribed subscribe =
    new Rig<string list>(notebook () |> App.withSubscriptions subscribe)

/// Logs its starts and its stops.
let logged (log: ResizeArray<string>) name (_: string -> unit) =
    log.Add $"+{name}"

    { new IDisposable with
        member _.Dispose() = log.Add $"-{name}"
    }

[<Fact>]
let ``a function that is made anew on every step, in any place, does not restart its subscription`` () =
    let log = ResizeArray()

    use rig =
        subscribed (fun notes ->
            if notes.Length % 2 = 0 then
                [ Sub.ofCallback "listen" note (logged log $"{notes.Length}") ]
            else
                [
                    Sub.every (seconds 9) Effect.none
                    Sub.ofCallback "listen" note (fun emit -> logged log "other" emit)
                ])

    for text in [ "a"; "b"; "c" ] do
        rig.Run(note text)

    equal [ "+0" ] (List.ofSeq log)

[<Fact>]
let ``a new key stops the old source and then starts the new one`` () =
    let log = ResizeArray()

    use rig =
        subscribed (fun notes ->
            [
                Sub.ofCallback ("room", List.tryLast notes) note (logged log $"{notes.Length}")
            ])

    for text in [ "a"; "a"; "b" ] do
        rig.Run(note text)

    equal [ "+0"; "-0"; "+1"; "-1"; "+3" ] (List.ofSeq log)

[<Fact>]
let ``an observable that is built anew keeps running, with the newest handler`` () =
    let event = Event<int>()

    use rig =
        subscribed (fun notes ->
            [
                event.Publish
                |> Observable.scan (+) 0
                |> Sub.ofObservable "sums" (fun sum -> note $"{sum} after {notes.Length}")
            ])

    List.iter event.Trigger [ 1; 2; 3 ]
    equal [ "1 after 0"; "3 after 1"; "6 after 2" ] rig.State

[<Fact>]
let ``timers and jobs keep their time through other steps`` () =
    use rig =
        subscribed (fun _ ->
            [
                Sub.every (seconds 3) (note "every")
                Sub.after (seconds 4) (note "after")
                Sub.job [| 1 |] (echo "job" 5 |> Effect.perform Note)
            ])

    rig.Advance 8
    equal [ "every"; "after"; "job"; "every" ] rig.State

[<Fact>]
let ``withKey restarts a timer`` () =
    use rig =
        subscribed (fun notes -> [ Sub.after (seconds 2) (note "quiet") |> Sub.withKey notes.Length ])

    rig.Advance 1
    rig.Run(note "a")
    rig.Advance 1
    equal [ "a" ] rig.State
    rig.Advance 1
    equal [ "a"; "quiet" ] rig.State

[<Fact>]
let ``a slice is listed again only when it changes, and keeps its members when it moves`` () =
    let log = ResizeArray()

    let forFirst (first: string option) =
        log.Add "listed"
        [ Sub.ofCallback "member" note (logged log "member") ]

    let kept = ref forFirst

    use rig =
        subscribed (fun notes ->
            [
                if notes.Length < 2 then
                    None |> Sub.slice "other" (fun (_: string option) -> [])
                List.tryHead notes |> Sub.slice "first" kept.Value
            ])

    for text in [ "a"; "b"; "c" ] do
        rig.Run(note text)

    equal [ "listed"; "+member"; "listed" ] (List.ofSeq log)

let untilLength length (rig: Rig<string list>) =
    rig.Store |> Store.waitFor (fun notes -> notes.Length = length) |> wait

[<Fact>]
let ``channels and streams are read to their ends`` () =
    let filled () =
        let channel = Channel.CreateUnbounded<string>()

        Assert.True(
            channel.Writer.TryWrite "a"
            && channel.Writer.TryWrite "b"
            && channel.Writer.TryComplete()
        )

        channel.Reader

    let first, second = filled (), filled ()

    use channel =
        subscribed (fun _ -> [ Sub.ofChannel note first |> Sub.onEnd (note "end") ])

    use stream =
        subscribed (fun _ ->
            [
                Sub.ofAsyncEnumerable "s" note (second.ReadAllAsync()) |> Sub.onEnd (note "end")
            ])

    equal [ "a"; "b"; "end" ] (untilLength 3 channel)
    equal [ "a"; "b"; "end" ] (untilLength 3 stream)

[<Fact>]
let ``a task learns which of its events were applied`` () =
    let answers = TaskCompletionSource<bool * bool>()

    let source (emit: string -> Task<bool>) _ =
        task {
            let! first = emit "a"
            let! second = emit "b"
            answers.SetResult((first, second))
        }

    use rig =
        subscribed (fun notes ->
            if notes.IsEmpty then
                [ Sub.ofTask "once" note source ]
            else
                [])

    equal ((true, false), [ "a" ]) (signalled answers, rig.State)

[<Fact>]
let ``an async is cancelled when it leaves the list`` () =
    let cancelled = TaskCompletionSource<bool>()

    let source emit =
        async {
            use! _watch = Async.OnCancel(fun () -> cancelled.SetResult true)
            do! emit "a" |> Async.Ignore<bool>
            do! Async.Sleep Threading.Timeout.Infinite
        }

    use rig =
        subscribed (fun notes ->
            if notes.Length < 2 then
                [ Sub.ofAsync "loop" note source ]
            else
                [])

    untilLength 1 rig |> ignore
    rig.Run(note "stop")

    Assert.True(signalled cancelled)
    Store.stop rig.Store |> wait
    equal [] rig.Faults

[<Fact>]
let ``a failed source restarts after each delay, and then says so`` () =
    let starts = ref 0

    let broken (_: string -> unit) : IDisposable =
        starts.Value <- starts.Value + 1
        failwith $"start {starts.Value}"

    use rig =
        subscribed (fun _ ->
            [
                Sub.ofCallback "broken" note broken
                |> Sub.retry [ seconds 1; seconds 1 ]
                |> Sub.onError (_.Message >> note)
            ])

    rig.Advance 5
    equal [ "start 3" ] rig.State

[<Fact>]
let ``a source restarts only after an error that is worth it`` () =
    let starts = ref 0

    let broken (_: string -> unit) : IDisposable =
        starts.Value <- starts.Value + 1
        failwith $"start {starts.Value}"

    use rig =
        subscribed (fun _ ->
            [
                Sub.ofCallback "broken" note broken
                |> Sub.retryWhen (fun error -> error.Message = "start 1") [ seconds 1; seconds 1; seconds 1 ]
                |> Sub.onError (_.Message >> note)
            ])

    rig.Advance 5
    equal [ "start 2" ] rig.State

[<Fact>]
let ``a subscription is named for the first part of its key`` () =
    let broken key =
        Sub.ofCallback key note (fun _ -> failwith "no")

    use rig =
        subscribed (fun _ ->
            [
                broken "a"
                broken ("b", 1)
                broken [ "c"; "d" ]
                broken (Note "e")
                broken 1 |> Sub.named "f"
            ])

    equal [ "a"; "b"; "c"; "Note"; "f" ] (rig.Faults |> List.map _.Name)

type Words =
    {
        Sentence: string
    }

    interface IFeed<string>

[<Fact>]
let ``an equal feed is served once`` () =
    let words feed emit =
        async {
            for word in feed.Sentence.Split ' ' do
                do! emit word |> Async.Ignore<bool>
        }

    let subscribe _ =
        [ { Sentence = "a b c" } |> Sub.ofFeed note |> Sub.onEnd (note "end") ]

    use rig =
        new Rig<_>(notebook () |> App.withSubscriptions subscribe, Runners.serve words)

    equal [ "a"; "b"; "c"; "end" ] (untilLength 4 rig)
