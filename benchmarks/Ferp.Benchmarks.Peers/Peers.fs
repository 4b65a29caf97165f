namespace Ferp.Benchmarks.Peers

open Elmish

type internal Model = { Count: int }

type internal Message =
    | Increment
    | Read of AsyncReplyChannel<int>

/// A counter in an agent. Reading it waits for all that was posted before.
type MailboxCounter() =
    let agent =
        MailboxProcessor.Start(fun inbox ->
            let rec loop model =
                async {
                    match! inbox.Receive() with
                    | Increment -> return! loop { Count = model.Count + 1 }
                    | Read reply ->
                        reply.Reply model.Count
                        return! loop model
                }

            loop { Count = 0 })

    member _.Increment() = agent.Post Increment
    member _.Read() = agent.PostAndReply Read

/// A counter in an Elmish program, which applies a message before dispatch returns. It is not thread-safe.
type ElmishCounter() =
    let mutable dispatch: Dispatch<Message> = ignore
    let mutable count = 0

    do
        Program.mkProgram
            (fun () -> { Count = 0 }, Cmd.none)
            (fun _ model -> { Count = model.Count + 1 }, Cmd.none)
            (fun model _ -> count <- model.Count)
        |> Program.withSubscription (fun _ -> Cmd.ofSub (fun given -> dispatch <- given))
        |> Program.run

    member _.Increment() = dispatch Increment
    member _.Read() = count
