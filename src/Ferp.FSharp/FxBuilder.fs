namespace Ferp.FSharp

open System
open System.Runtime.ExceptionServices
open System.Threading.Tasks

/// The builder of <c>fx { }</c>. It has no <c>use</c> or <c>finally</c>, since nothing of a cancelled effect runs again.
[<Sealed>]
type FxBuilder internal () =
    /// Translates <c>return</c>.
    member _.Return(value: 'T) : Fx<'T> = Fx.succeed value

    /// Translates <c>return!</c>.
    member _.ReturnFrom(source: Fx<'T>) : Fx<'T> = source

    /// Translates an <c>if</c> with no <c>else</c>.
    member _.Zero() : Fx<unit> = Fx.succeed ()

    /// Translates <c>let!</c> and <c>do!</c>.
    member _.Bind(source: Fx<'T>, next: 'T -> Fx<'U>) : Fx<'U> = Fx.bind next source

    /// Translates <c>and!</c>, which runs side by side.
    member _.MergeSources(first: Fx<'T>, second: Fx<'U>) : Fx<'T * 'U> = Fx.zip first second

    /// Puts off the body, so that it runs each time the effect is reached and never when it is built.
    member this.Delay(body: unit -> Fx<'T>) : Fx<'T> = this.Bind(this.Zero(), body)

    /// Translates one statement after another.
    member this.Combine(first: Fx<unit>, rest: Fx<'T>) : Fx<'T> = this.Bind(first, fun () -> rest)

    /// Translates <c>try … with</c>.
    member _.TryWith(body: Fx<'T>, recover: exn -> Fx<'T>) : Fx<'T> = Fx.catch recover body

    /// Translates <c>while</c>.
    member this.While(condition: unit -> bool, body: Fx<unit>) : Fx<unit> =
        if condition () then
            this.Bind(body, fun () -> this.While(condition, body))
        else
            this.Zero()

    /// Translates <c>for</c>, which runs one item after another.
    member this.For(items: 'T seq, body: 'T -> Fx<unit>) : Fx<unit> =
        let cursor = items.GetEnumerator()

        let close (failure: exn) =
            cursor.Dispose()
            ExceptionDispatchInfo.Throw failure
            this.Zero()

        this.Delay(fun () -> this.While((fun () -> cursor.MoveNext()), this.Delay(fun () -> body cursor.Current)))
        |> Fx.catch close
        |> Fx.map (fun () -> cursor.Dispose())

    /// Binds an effect with a value. The other sources are extensions, so that this one is chosen where a type is not yet known.
    member _.Source(source: Fx<'T>) : Fx<'T> = source

/// <c>fx { }</c>, and what it can bind.
[<AutoOpen>]
module FxExpressions =
    /// Builds an effect with a value from requests, other effects, asyncs, tasks and results.
    let fx = FxBuilder()

    type FxBuilder with
        /// Binds a request.
        member _.Source<'Request, 'T when 'Request :> IRequest<'T>>(request: 'Request) : Fx<'T> = Fx.request request

        /// Binds an async.
        member _.Source(work: Async<'T>) : Fx<'T> = Fx.ofAsync work

        /// Binds a task, which a cancelled effect stops waiting for but cannot stop. <c>Fx.ofTask</c> gives one a token.
        member _.Source(work: Task<'T>) : Fx<'T> =
            Effects.Call(Func<_, _>(fun _ -> work), "Task")

        /// Binds a task that has no value.
        member this.Source(work: Task) : Fx<unit> = this.Source(Await.withUnit work)

        /// Binds a value task.
        member this.Source(work: ValueTask<'T>) : Fx<'T> = this.Source(work.AsTask())

        /// Binds a value task that has no value.
        member this.Source(work: ValueTask) : Fx<unit> = this.Source(work.AsTask())

        /// Binds a result, and fails with its exception.
        member _.Source(result: Result<'T, exn>) : Fx<'T> = Fx.ofResult result

        /// Binds an effect that has no value, such as a message.
        member _.Source(effect: Effect) : Fx<unit> = Fx.ofEffect effect

        /// Lets <c>for</c> take any sequence.
        member _.Source(items: 'T seq) : 'T seq = items
