namespace Ferp.FSharp

open System
open System.Threading
open System.Threading.Tasks

type private Effects = Ferp.Functional.Effects
type private Monad = Ferp.Functional.Fx
type private Control = Ferp.Functional.ControlExtensions

/// Makes and combines effects that end with a value. <c>Effect.perform</c> and <c>Effect.ofFx</c> put the value to use.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Fx =
    /// Gives a value at once.
    let succeed (value: 'T) : Fx<'T> = Effects.Pure value

    /// Fails at once.
    let fail<'T> (error: exn) : Fx<'T> =
        Effects.Fail<'T>(LanguageExt.Common.Error.New error)

    /// Gives the value of a result, or fails with its exception.
    let ofResult (result: Result<'T, exn>) : Fx<'T> =
        match result with
        | Ok value -> succeed value
        | Error error -> fail error

    /// The same effect under a name, which faults, spans and tests show in place of its own.
    let named (name: string) (source: Fx<'T>) : Fx<'T> =
        Ferp.Functional.EffectExtensions.Named<Fx<'T>>(source, name)

    /// Changes the value.
    let map (mapping: 'T -> 'U) (source: Fx<'T>) : Fx<'U> = Monad.Map(source, Convert.func mapping)

    /// Goes on with an effect that depends on the value.
    let bind (next: 'T -> Fx<'U>) (source: Fx<'T>) : Fx<'U> = Monad.Bind(source, Convert.func next)

    /// Asks a runner. It is named for its union case or its type, and compares by value.
    let request (request: 'Request :> IRequest<'T>) : Fx<'T> =
        Ferp.Functional.Request<'Request, 'T> request
        |> named (ValueNames.ofValue request)

    /// Starts a task each time it is reached. Prefer a request, which a test can compare and answer.
    let ofTask (start: CancellationToken -> Task<'T>) : Fx<'T> = Effects.Call(Convert.func start)

    /// Starts an async each time it is reached, and cancels it with the effect. Prefer a request.
    let ofAsync (work: Async<'T>) : Fx<'T> =
        Effects.Call(Func<_, _>(Await.toTask work), "Async")

    /// Runs an effect and ends when all of it has: its waits and the actions that they yield.
    let ofEffect (effect: Effect) : Fx<unit> = Monad.ToFx effect |> map ignore

    /// Waits, on the store's clock. The time may be up to 49 days.
    let sleep (time: TimeSpan) : Fx<unit> = Effects.Delay time |> map ignore

    /// Asks for the time on the store's clock.
    let now: Fx<DateTimeOffset> = Effects.Now

    /// Asks for a new unique id.
    let newId: Fx<Guid> = Effects.NewId

    /// Asks for a random number from <c>min</c> up to, but not including, <c>max</c>.
    let random (min: int) (max: int) : Fx<int> = Effects.Random(min, max)

    /// On failure, goes on with another way to get the value.
    let catch (recover: exn -> Fx<'T>) (source: Fx<'T>) : Fx<'T> =
        let recoverFrom (error: LanguageExt.Common.Error) =
            let thrown = Convert.toException error

            try
                recover thrown
            with again when obj.ReferenceEquals(again, thrown) ->
                // No pattern matched, so the error goes on as it came, and C# still knows a timeout for one.
                Effects.Fail<'T> error

        Monad.Catch<'T>(source, Convert.adapt recover recoverFrom)

    /// Makes failure a value.
    let toResult (source: Fx<'T>) : Fx<Result<'T, exn>> =
        Monad.Match(source, Convert.func Ok, Convert.onError Error)

    /// Runs two side by side and gives both values. A failure cancels the other.
    let zip (first: Fx<'T>) (second: Fx<'U>) : Fx<'T * 'U> =
        Effects.All<'T, 'U>(first, second) |> map (fun (struct (a, b)) -> a, b)

    /// Runs up to so many at once and gives their values in order. The first failure cancels the rest.
    let allLimited (maxConcurrency: int) (sources: Fx<'T> seq) : Fx<'T list> =
        Effects.All<'T>(sources, maxConcurrency) |> map List.ofSeq

    /// Runs them side by side and gives their values in order. The first failure cancels the rest.
    let all (sources: Fx<'T> seq) : Fx<'T list> = allLimited Int32.MaxValue sources

    /// Starts them all, ends as the first to end does, with its value or its failure, and cancels the rest.
    let race (rivals: Fx<'T> seq) : Fx<'T> = Effects.Race<'T> rivals

    /// If there is no value in time, cancels the work and fails with a <c>TimeoutException</c>.
    let timeout (limit: TimeSpan) (source: Fx<'T>) : Fx<'T> = Control.Timeout<'T>(source, limit)

    /// If there is no value in time, cancels the work and gives <c>None</c>.
    let tryTimeout (limit: TimeSpan) (source: Fx<'T>) : Fx<'T option> =
        race [ map Some source; sleep limit |> map (fun () -> None) ]

    /// After a failure that is worth another try, waits for the next delay and runs again. After the last, the failure stands.
    let retryWhen (worthRetrying: exn -> bool) (delays: TimeSpan seq) (source: Fx<'T>) : Fx<'T> =
        Control.Retry<'T>(source, Convert.schedule delays, Convert.onError worthRetrying)

    /// After any failure, waits for the next delay and runs again. After the last, the failure stands.
    let retry (delays: TimeSpan seq) (source: Fx<'T>) : Fx<'T> =
        Control.Retry<'T>(source, Convert.schedule delays)
