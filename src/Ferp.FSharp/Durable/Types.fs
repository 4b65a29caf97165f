namespace Ferp.FSharp.Durable

/// One sort of long-lived thing, each of which has a key and a durable store of its own.
type Kind<'State, 'Msg when 'Msg: not null> = Ferp.Persistence.Kind<'State, 'Msg>

/// The store of one key. Making one loads nothing.
type KeyedStore<'State, 'Msg when 'Msg: not null> = Ferp.Persistence.KeyedStore<'State, 'Msg>

/// The host's service that reaches every key.
type IStores = Ferp.Persistence.IStores

/// The host's service that lists the work that cannot go on.
type IStuckWork = Ferp.Persistence.IStuckWork

/// One piece of work that cannot go on, or a key that cannot be read.
type StuckItem = Ferp.Persistence.StuckItem
