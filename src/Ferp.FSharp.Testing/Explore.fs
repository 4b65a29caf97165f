/// Tries many orders of events on an app, and gives the shortest that breaks a rule. A name that ends in <c>With</c> is also given
/// the world. Where a function takes a <c>case</c>, give a union's case without its fields, or a function that returns its argument.
[<RequireQualifiedAccess>]
module Ferp.FSharp.Testing.Explore

open System
open FsCheck
open Ferp.FSharp
open Ferp.FSharp.Durable

let private typed (kind: Kind<'State, 'Msg>) (appOf: string -> App<'State>) =
    Func<string, Ferp.Functional.App<'State, 'Msg>>(fun key -> Kind.typed kind (appOf key))

/// Begins with one app.
let app (app: App<'State>) : Explorer<'State> =
    Ferp.Testing.Explorer.Explore<'State>(app)

/// Begins with the keys of one kind.
let kind (kind: Kind<'State, 'Msg>) (appOf: string -> App<'State>) : Explorer<KeyStates> =
    Ferp.Testing.KeyExplorer.Explore<'State, 'Msg>(kind, typed kind appOf)

/// Adds the keys of another kind.
let addKind
    (kind: Kind<'State, 'Msg>)
    (appOf: string -> App<'State>)
    (explorer: Explorer<KeyStates>)
    : Explorer<KeyStates> =
    Ferp.Testing.KeyExplorer.With<'State, 'Msg>(explorer, kind, typed kind appOf)

/// Adds what the outside may do at any moment.
let inputs (inputs: Input<'State> list) (explorer: Explorer<'State>) : Explorer<'State> =
    inputs |> List.fold (fun explorer input -> input.AddTo explorer) explorer

/// Answers a type of request. One whose answer is <c>unit</c> needs none. A function that raises fails the request.
let answer (answer: 'Request -> 'T when 'Request :> IRequest<'T>) (explorer: Explorer<'State>) : Explorer<'State> =
    Selection.requireKnown typeof<'Request>
    explorer.Answer<'Request, 'T>(Func<'Request, 'T> answer)

/// Answers a type of request when it is served, which may be long before the answer arrives.
let answerWith
    (answer: 'Request -> World -> 'T when 'Request :> IRequest<'T>)
    (explorer: Explorer<'State>)
    : Explorer<'State> =
    Selection.requireKnown typeof<'Request>
    explorer.Answer<'Request, 'T>(Func<'Request, World, 'T> answer)

/// Answers a type of request from a generator.
let answerGen
    (answers: 'Request -> Gen<'T> when 'Request :> IRequest<'T>)
    (explorer: Explorer<'State>)
    : Explorer<'State> =
    Selection.requireKnown typeof<'Request>
    explorer.Answer<'Request, 'T>(Func<'Request, Gen<'T>> answers)

/// Stands in for the async or the task of a name, which is then never run.
let stub (name: string) (result: 'T) (explorer: Explorer<'State>) : Explorer<'State> = explorer.Stub(name, box result)

/// Like <c>stub</c>, with results from a generator.
let stubGen (name: string) (results: Gen<'T>) (explorer: Explorer<'State>) : Explorer<'State> =
    explorer.Stub<'T>(name, results)

/// Runs a function each time that a request of a type is served, such as one that sends a webhook.
let onServed
    (act: 'Request -> World -> unit when 'Request :> IRequest<'T>)
    (explorer: Explorer<'State>)
    : Explorer<'State> =
    Selection.requireKnown typeof<'Request>
    explorer.OnServed<'Request>(Action<'Request, World> act)

let private failing (failures: Gen<exn> option) (case: 'Data -> 'T) (explorer: Explorer<'State>) =
    match Selection.tryOfCase case with
    | Ok selected -> selected.MayFail(explorer, failures)
    | Error name -> explorer.MayFail(name, Option.toObj failures)

/// Requests of a case may fail without being served, or feeds of a case may fail.
let mayFail (case: 'Data -> 'T) (explorer: Explorer<'State>) : Explorer<'State> = failing None case explorer

/// Like <c>mayFail</c>, with exceptions from a generator.
let mayFailGen (failures: Gen<exn>) (case: 'Data -> 'T) (explorer: Explorer<'State>) : Explorer<'State> =
    failing (Some failures) case explorer

/// The request, the async, the task or the subscription of a name may fail.
let mayFailNamed (name: string) (explorer: Explorer<'State>) : Explorer<'State> = explorer.MayFail(name)

/// Every request may fail without being served.
let mayFailAny (explorer: Explorer<'State>) : Explorer<'State> = explorer.MayFail<Effect>()

/// Requests of a case may fail and be served all the same, as behind a gateway that gives up on a slow server.
let mayLoseAnswer (case: 'Data -> 'Request) (explorer: Explorer<'State>) : Explorer<'State> =
    (Selection.ofCase case).MayLoseAnswer(explorer, None)

/// Like <c>mayLoseAnswer</c>, with exceptions from a generator.
let mayLoseAnswerGen (failures: Gen<exn>) (case: 'Data -> 'Request) (explorer: Explorer<'State>) : Explorer<'State> =
    (Selection.ofCase case).MayLoseAnswer(explorer, Some failures)

/// Every request may fail and be served all the same.
let mayLoseAnyAnswer (explorer: Explorer<'State>) : Explorer<'State> = explorer.MayLoseAnswer<Effect>()

/// The subscription of a name, such as <c>nameof Door</c> for a feed, may end by itself.
let mayEnd (name: string) (explorer: Explorer<'State>) : Explorer<'State> = explorer.MayEnd(name)

/// Messages of a case, from the world or a caller, may arrive again so many times.
let mayRepeat (times: int) (case: 'Data -> 'Msg) (explorer: Explorer<'State>) : Explorer<'State> =
    (Selection.ofCase case).MayRepeat(explorer, times)

/// The world's messages of a case may be lost.
let mayDrop (case: 'Data -> 'Msg) (explorer: Explorer<'State>) : Explorer<'State> =
    (Selection.ofCase case).MayDrop explorer

/// The world's messages, or the requests, of a case keep their order where a function of their fields is equal. <c>ignore</c> orders all.
let inOrder (case: 'Data -> 'T) (lane: 'Data -> 'Lane) (explorer: Explorer<'State>) : Explorer<'State> =
    let read = Selection.reader case

    let laneOf (item: objnull) =
        box (read (unbox<'T> item) |> Option.map (lane >> Convert.key))

    (Selection.ofCase case).InOrder(explorer, laneOf)

/// Makes the app or the keys durable, and lets a schedule have so many crashes and as many failed commits.
let mayCrash (times: int) (explorer: Explorer<'State>) : Explorer<'State> = explorer.MayCrash times

/// Like <c>mayCrash</c>, for one app that is stored with options. A kind has its own.
let mayCrashStored (stored: Stored<'State>) (times: int) (explorer: Explorer<'State>) : Explorer<'State> =
    explorer.MayCrash(times, Stored.toAction stored)

/// Lets lengths of time pass that only the app knows of, such as a token's life.
let timePasses (times: TimeSpan list) (explorer: Explorer<'State>) : Explorer<'State> =
    explorer.TimePasses(Array.ofList times)

/// Sets the time at which each schedule begins.
let startingAt (time: DateTimeOffset) (explorer: Explorer<'State>) : Explorer<'State> = explorer.StartingAt time

/// A rule that holds after every step.
let always (name: string) (holds: 'State -> bool) (explorer: Explorer<'State>) : Explorer<'State> =
    explorer.Always(name, Func<'State, bool> holds)

/// A rule that holds between turns, and whenever a request is served.
let alwaysWith (name: string) (holds: 'State -> World -> bool) (explorer: Explorer<'State>) : Explorer<'State> =
    explorer.Always(name, Func<'State, World, bool> holds)

/// A rule that holds whenever nothing is in flight and no timer is running.
let whenQuiet (name: string) (holds: 'State -> bool) (explorer: Explorer<'State>) : Explorer<'State> =
    explorer.WhenQuiet(name, Func<'State, bool> holds)

/// Like <c>whenQuiet</c>, over the world too.
let whenQuietWith (name: string) (holds: 'State -> World -> bool) (explorer: Explorer<'State>) : Explorer<'State> =
    explorer.WhenQuiet(name, Func<'State, World, bool> holds)

/// A rule that comes to hold once the outside leaves the app alone.
let eventually (name: string) (holds: 'State -> bool) (explorer: Explorer<'State>) : Explorer<'State> =
    explorer.Eventually(name, Func<'State, bool> holds)

/// Like <c>eventually</c>, over the world too.
let eventuallyWith (name: string) (holds: 'State -> World -> bool) (explorer: Explorer<'State>) : Explorer<'State> =
    explorer.Eventually(name, Func<'State, World, bool> holds)

/// A rule that comes to hold once the outside leaves the app alone, and then goes on holding.
let eventuallyAlways (name: string) (holds: 'State -> bool) (explorer: Explorer<'State>) : Explorer<'State> =
    explorer.EventuallyAlways(name, Func<'State, bool> holds)

/// Like <c>eventuallyAlways</c>, over the world too.
let eventuallyAlwaysWith
    (name: string)
    (holds: 'State -> World -> bool)
    (explorer: Explorer<'State>)
    : Explorer<'State> =
    explorer.EventuallyAlways(name, Func<'State, World, bool> holds)

/// A situation that the search must reach at least once.
let sometimes (name: string) (holds: 'State -> bool) (explorer: Explorer<'State>) : Explorer<'State> =
    explorer.Sometimes(name, Func<'State, bool> holds)

/// Like <c>sometimes</c>, over the world too.
let sometimesWith (name: string) (holds: 'State -> World -> bool) (explorer: Explorer<'State>) : Explorer<'State> =
    explorer.Sometimes(name, Func<'State, World, bool> holds)

/// A rule over each step, with the states before and after it.
let everyStep
    (name: string)
    (holds: Ferp.Functional.Step<'State> -> bool)
    (explorer: Explorer<'State>)
    : Explorer<'State> =
    explorer.EveryStep(name, Func<Ferp.Functional.Step<'State>, bool> holds)

/// A rule over each request of a type, or each message to a key, with the state that made it.
let everyRequest (name: string) (holds: 'Request -> 'State -> bool) (explorer: Explorer<'State>) : Explorer<'State> =
    explorer.EveryRequest<'Request>(name, Func<'Request, 'State, bool> holds)

/// Counts the app as quiet while only timers of at least this length are running.
let quietDespite (timersFrom: TimeSpan) (explorer: Explorer<'State>) : Explorer<'State> =
    explorer.QuietDespite timersFrom

/// Lets some faults pass. Any other fails the search.
let allowFaults (which: Ferp.Functional.Fault -> bool) (explorer: Explorer<'State>) : Explorer<'State> =
    explorer.AllowFaults(Func<Ferp.Functional.Fault, bool> which)

/// Gives each search a time, in place of a minute. One that runs out stops without failing.
let within (time: TimeSpan) (explorer: Explorer<'State>) : Explorer<'State> = explorer.Within time

/// Gives what the search covered, or the shortest schedule found that breaks a rule.
let search (search: Search) (explorer: Explorer<'State>) : Result<Coverage, ExplorationFailure> =
    let found =
        match search.Method with
        | SearchMethod.Random(seed, steps) ->
            explorer.Search(?schedules = search.Schedules, ?steps = steps, seed = Option.toNullable seed)
        | SearchMethod.Exhaustive(steps, values) ->
            explorer.SearchAll(steps, ?values = values, ?maxSchedules = search.Schedules)

    match found.Failure with
    | null -> Ok(Search.coverage found)
    | failure -> Error failure

/// Like <c>search</c>, but a failure raises an <c>ExplorationException</c> that tells its story.
let check (search: Search) (explorer: Explorer<'State>) : unit =
    match search.Method with
    | SearchMethod.Random(seed, steps) ->
        explorer.Check(?schedules = search.Schedules, ?steps = steps, seed = Option.toNullable seed)
    | SearchMethod.Exhaustive(steps, values) ->
        explorer.CheckAll(steps, ?values = values, ?maxSchedules = search.Schedules)
    |> ignore

/// Runs the schedule of a failure's token, and raises if it still breaks a rule.
let replay (token: string) (explorer: Explorer<'State>) : unit = explorer.Replay token |> ignore
