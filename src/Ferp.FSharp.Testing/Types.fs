namespace Ferp.FSharp.Testing

/// A store that a test drives, on virtual time.
type TestStore<'State> = Ferp.Testing.TestStore<'State>

/// A test store's real runners, first time and patience.
type TestStoreOptions = Ferp.Testing.TestStoreOptions

/// What the outside may do to an app, and what must hold. It is a value, so one can serve many tests.
type Explorer<'State> = Ferp.Testing.Explorer<'State>

/// What lies outside the store in one schedule.
type World = Ferp.Testing.World

/// The states of all the keys in an exploration, at one moment.
type KeyStates = Ferp.Testing.KeyStates

/// A schedule that broke a rule. It prints as its story.
type ExplorationFailure = Ferp.Testing.ExplorationFailure
