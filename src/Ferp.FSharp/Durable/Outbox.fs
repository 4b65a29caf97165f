/// The outbox's options, to give to <c>Hosting.configure</c>, and what a runner may know of its try.
// It can be opened, since a program that opens an Outbox module of its own opens this one too.
module Ferp.FSharp.Outbox

open System

type private Options = Ferp.Functional.OutboxOptions

/// Sets the delays between tries. After the last, the request is parked.
let retry (delays: TimeSpan seq) (options: StoreOptions) : unit =
    let old = options.Outbox
    options.Outbox <- Options(Retry = Convert.schedule delays, Timeout = old.Timeout, MaxLength = old.MaxLength)

/// Sets how long one try may take.
let timeout (limit: TimeSpan) (options: StoreOptions) : unit =
    let old = options.Outbox
    options.Outbox <- Options(Retry = old.Retry, Timeout = limit, MaxLength = old.MaxLength)

/// Sets how many requests and messages a store or a key may owe.
let maxLength (length: int) (options: StoreOptions) : unit =
    let old = options.Outbox
    options.Outbox <- Options(Retry = old.Retry, Timeout = old.Timeout, MaxLength = length)

/// In a runner, the try that it is making, if the request is from the outbox. Its <c>Id</c> is the same on every try.
let delivery () : Ferp.Functional.OutboxDelivery option =
    Option.ofObj Ferp.Functional.OutboxDelivery.Current
