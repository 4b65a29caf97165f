namespace Ferp.FSharp

/// A description of something to do. A store runs it when an action returns it.
type Effect = Ferp.Functional.Eff

/// An effect that ends with a value or fails.
type Fx<'T> = Ferp.Functional.Fx<'T>

/// A description of a source of effects, which runs while a state lists it.
type Sub = Ferp.Functional.Sub

/// Where an app starts, and which subscriptions each state needs.
type App<'State> = Ferp.Functional.App<'State>

/// A running app.
type Store<'State> = Ferp.Functional.Store<'State>

/// A store's runners, clock, fault handler and limits.
type StoreOptions = Ferp.Functional.StoreOptions

/// The runners and sources of a store that has no host.
type Runners = Ferp.Functional.EffectRunners

/// Where one child app lives in its parent's state.
type Child<'Parent, 'Child> = Ferp.Functional.Child<'Parent, 'Child>

/// Where a map of child apps lives in its parent's state.
type Children<'Parent, 'Key, 'Child when 'Key: not null> = Ferp.Functional.Children<'Parent, 'Key, 'Child>

/// Marks a record or a union as something to ask of the world, and gives the type of the answer.
type IRequest<'Result> = interface end

/// Has a request in the outbox end with a message to the update function.
type IReportsBack<'Result> = Ferp.Functional.IReportsBack<'Result>

/// Marks a record or a union as a stream of events to ask of the world, and gives the type of the events.
type IFeed<'Event> = interface end

/// Like <c>IReportsBack</c>, with a message for the failure of the last try too.
type IReportsFailure<'Result> = Ferp.Functional.IReportsFailure<'Result>
