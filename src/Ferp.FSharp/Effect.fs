namespace Ferp.FSharp

open System

/// Makes effects, and decides when they run and end. Keys compare as F# compares them, within one store and one child.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Effect =
    /// Does nothing.
    let none: Effect = Effects.None

    /// The same effect under a name, which faults, spans and tests show in place of its own.
    let named (name: string) (effect: Effect) : Effect =
        Ferp.Functional.EffectExtensions.Named(effect, name)

    /// Applies an action in the same turn.
    let act (action: 'State -> 'State * Effect) : Effect =
        if typeof<'State> = typeof<obj> then
            invalidArg
                (nameof action)
                $"Nothing tells F# the type of the state that '{FunctionNames.ofFunction action}' is for, so it chose obj. Give that parameter a type."

        Effects.Act(Action.toFunc action)

    /// Gives a message to the update function, in the same turn. The step is named for its union case.
    let send (message: 'Msg) : Effect =
        match box message with
        | null -> invalidArg (nameof message) "None and () cannot be messages. Give the union a case for it."
        | message when FunctionNames.isFunction message ->
            invalidArg
                (nameof message)
                "A function is not a message. If it is an action, use Effect.act. If it is a union case, give it its fields."
        | message -> Effects.Send message |> named (ValueNames.ofValue message)

    /// Tells a child's parent of an event, in the same turn. Nothing happens if no parent has a handler for its type.
    let raise (event: 'Event) : Effect =
        match box event with
        | null -> invalidArg (nameof event) "None and () cannot be events. Declare a union for the child's events."
        | event -> Effects.Raise event

    /// Answers the <c>Store.ask</c> that this effect follows from, in its own turn or a later one. The first reply counts.
    let reply (value: 'Reply) : Effect =
        match box value with
        | NonNull value when FunctionNames.isFunction value ->
            invalidArg (nameof value) "A function is not a reply. If it is a union case, give it its fields."
        | _ -> Effects.Reply value

    /// Runs an effect that depends on the store's clock, in the same turn. The function must be pure.
    let withNow (f: DateTimeOffset -> Effect) : Effect = Effects.WithNow(Convert.func f)

    /// Runs a request at least once, and tries again if it fails. A durable store keeps it with its turn.
    let outbox (request: 'Request :> IRequest<'T>) : Effect =
        Effects.Outbox(Fx.request request :?> Ferp.Functional.Request<'T>)

    /// The effect, if there is one.
    let ofOption (effect: Effect option) : Effect = defaultArg effect none

    /// Starts each effect in order. None waits for another, and one that fails leaves the rest running.
    let batch (effects: Effect seq) : Effect = Effects.Batch effects

    /// Runs effects one after another, each once the one before has finished. A failure ends the sequence.
    let sequence (effects: Effect seq) : Effect = Effects.Sequence effects

    /// Calls a quick function each time it is reached, and runs the effect that it returns in the same turn.
    let thunk (f: unit -> Effect) : Effect =
        Effects.Thunk(Func<Effect> f, FunctionNames.ofFunction f)

    /// Runs an effect as a new turn, behind those already queued.
    let defer (effect: Effect) : Effect = Effects.Defer effect

    /// Waits, on the store's clock, then runs an effect. The time may be up to 49 days.
    let delay (time: TimeSpan) (effect: Effect) : Effect = Effects.Delay(time, effect)

    /// Runs the effect that is the value. A failure is a fault.
    let ofFx (source: Fx<Effect>) : Effect = source

    /// Runs work that has no value. A failure is a fault.
    let ofUnit (source: Fx<unit>) : Effect = source

    /// Sends a message with the value. A failure is a fault.
    let perform (toMessage: 'T -> 'Msg) (source: Fx<'T>) : Effect =
        Monad.Map(source, Convert.adapt toMessage (toMessage >> send))

    /// Applies the action that a function makes from the value. A failure is a fault.
    let apply (toAction: 'T -> 'State -> 'State * Effect) (source: Fx<'T>) : Effect =
        Monad.Map(source, Convert.adapt toAction (toAction >> act))

    /// Sends one message with the value, or another with the failure.
    let either (onValue: 'T -> 'Msg) (onError: exn -> 'Msg) (source: Fx<'T>) : Effect =
        Monad.Match(
            source,
            Convert.adapt onValue (onValue >> send),
            Convert.adapt onError (Convert.toException >> onError >> send)
        )

    /// Runs another effect if any part of this one fails, once its other parts have finished.
    let catch (recover: exn -> Effect) (effect: Effect) : Effect =
        Monad.Catch(effect, Convert.onError recover)

    /// Runs under a key, beside any others there, so that <c>cancel</c> can end it.
    let cancellable (key: 'Key) (effect: Effect) : Effect =
        Control.Cancellable(effect, Convert.key key)

    /// Cancels every effect that runs under a key. None of their actions is applied.
    let cancel (key: 'Key) : Effect = Effects.Cancel(Convert.key key)

    /// Cancels whatever runs under the key, then runs under it: the latest wins.
    let latest (key: 'Key) (effect: Effect) : Effect = Control.Latest(effect, Convert.key key)

    /// Runs once the key has been quiet for a time. A newer effect under the key cancels this one, waiting or running.
    let debounce (key: 'Key) (quiet: TimeSpan) (effect: Effect) : Effect =
        Control.Debounce(effect, Convert.key key, quiet)

    /// Runs at once under the key, unless another throttled effect did less than an interval ago: then it is dropped.
    let throttle (key: 'Key) (interval: TimeSpan) (effect: Effect) : Effect =
        Control.Throttle(effect, Convert.key key, interval)

    /// If the whole effect has not finished in time, cancels it and fails with a <c>TimeoutException</c>.
    let timeout (limit: TimeSpan) (effect: Effect) : Effect = Control.Timeout(effect, limit)

    /// Runs the whole effect again, after the next delay, if any part of it fails.
    let retry (delays: TimeSpan seq) (effect: Effect) : Effect =
        Control.Retry(effect, Convert.schedule delays)

    /// Like <c>retry</c>, but only after a failure that is worth another try.
    let retryWhen (worthRetrying: exn -> bool) (delays: TimeSpan seq) (effect: Effect) : Effect =
        Control.Retry(effect, Convert.schedule delays, Convert.onError worthRetrying)

    /// The requests of one type that an effect starts with, in order. It runs nothing, so it does not see inside <c>fx { }</c>.
    let requests<'Request, 'T when 'Request :> IRequest<'T>> (effect: Effect) : 'Request list =
        Ferp.Functional.EffectExtensions.Requests effect
        |> Linq.Enumerable.OfType<Ferp.Functional.Request<'Request, 'T>>
        |> Seq.map _.Value
        |> List.ofSeq
